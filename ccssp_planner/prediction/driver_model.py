"""The numbers that describe human drivers, and their file."""

import functools
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.errors import InputError, within
from ccssp_planner.files.documents import (
    PathLike,
    describe,
    number,
    read_document,
    record,
    sequence,
)
from ccssp_planner.files.resources import find, shipped_config
from ccssp_planner.prediction.assumptions import Assumptions
from ccssp_planner.prediction.features import FEATURES
from ccssp_planner.prediction.surprises import Surprises

VERSIONS = (1, 2, 3)
VERSION = VERSIONS[-1]
DEFAULT = "drivers_us101.yaml"
SPEEDS = (0, 5, 10, 20, 30)  # [m/s] at which the spread is given

# name: (least, most, meaning)
NUMBERS = {
    "deviate_rate": (1e-6, 1.0, "[1/s] keeping -> deviating, to each side, before context"),
    "clean_deviate_share": (0.01, 1.0, "of that on a clean track, where more of them show already"),
    "return_rate": (0.01, 5.0, "[1/s] deviating -> keeping"),
    "change_rate": (0.01, 5.0, "[1/s] deviating -> changing"),
    "finish_rate": (0.1, 5.0, "[1/s] changing -> in the new lane"),
    "crossing_speed": (0.3, 5.0, "[m/s] sideways during a change, unless seen to be faster"),
    "signal_odds": (1.0, 1000.0, "times the odds of a change, for one who signals it; assumed"),
    "acceleration_fade": (0.01, 10.0, "[s] time constant with which an acceleration fades"),
    "follow_rate": (0.0, 1.5, "[1/s] at which a driver takes on a near leader's speed"),
    "follow_reach": (5.0, 100.0, "[m] over which that fades"),
    "follow_up_to": (0.0, 150.0, "[m/s] the speed up to which the data shows it"),
    "spread_growth": (0.5, 2.5, "the power of time by which the spread grows"),
    "spread_per_acceleration": (0.0, 2.0, "[s^2] added to it for each m/s^2 of acceleration"),
    "spread_per_following": (0.0, 2.0, "the error of each metre that following adds or takes"),
    "tail": (3.0, 50.0, "degrees of freedom of the errors' Student t distribution"),
}

# What a file may leave out, as those of earlier versions do.
PRIORS = {
    "clean_deviate_share": 1.0,
    "signal_odds": 30.0,
    "follow_rate": 0.3,
    "follow_reach": 40.0,
    "follow_up_to": 20.0,
    "spread_per_following": 0.5,
}
PRIOR_SUPPORT = {"speed": (-0.7, 0.0)}  # few recorded drivers change lane below 8 m/s

Pairs = Mapping[str, tuple[float, float]]  # by feature


@dataclass(frozen=True, kw_only=True)
class DriverModel:
    """See NUMBERS for the scalars."""

    source: str
    odds: Pairs  # log-odds weights of (deviating, changing), for a noisy track
    clean_odds: Pairs  # for a clean one
    support: Pairs  # the least and the most that a feature counts for
    spread: tuple[float, ...]  # [m] standard deviation of the position 1 s ahead, at SPEEDS
    surprises: Surprises = field(default_factory=Surprises)
    assumptions: Assumptions = field(default_factory=Assumptions)
    deviate_rate: float
    clean_deviate_share: float
    return_rate: float
    change_rate: float
    finish_rate: float
    crossing_speed: float
    signal_odds: float = PRIORS["signal_odds"]
    acceleration_fade: float
    follow_rate: float
    follow_reach: float
    follow_up_to: float
    spread_growth: float
    spread_per_acceleration: float
    spread_per_following: float
    tail: float

    @functools.cached_property
    def weights(self) -> Floats:
        """[(noisy, clean), feature, (deviating, changing)]"""
        return np.array([[own[name] for name in FEATURES] for own in (self.odds, self.clean_odds)])

    @functools.cached_property
    def limits(self) -> Floats:
        """[(least, most), feature]"""
        return np.array([self.support.get(name, (-np.inf, np.inf)) for name in FEATURES]).T

    @classmethod
    def load(cls, path: PathLike | None = None) -> "DriverModel":
        """Read a model file; by default the one fitted to US-101."""
        path = find(path, "driver_model") if path else shipped_config(DEFAULT)
        with within(path):
            document = read_document(path)
            if isinstance(document, Mapping) and document.get("version", 1) not in VERSIONS:
                version = describe(document["version"])
                raise InputError(f"version: this release reads 1 to {VERSION}, not {version}")
            required = ("version", "odds", "spread", *(n for n in NUMBERS if n not in PRIORS))
            optional = ("source", "clean_odds", "support", "surprises", "assumptions", *PRIORS)
            top: dict[str, Any] = {**PRIORS, **record(document, "", required, optional)}
            spread = record(top["spread"], "spread", [str(speed) for speed in SPEEDS])
            return cls(
                source=str(top.get("source", "")),
                odds=_odds(top["odds"], "odds"),
                clean_odds=_odds(top.get("clean_odds", top["odds"]), "clean_odds"),
                support=_support(top["support"]) if "support" in top else PRIOR_SUPPORT,
                spread=tuple(number(spread[str(v)], f"spread.{v}", 0.001, 10) for v in SPEEDS),
                surprises=Surprises.parse(top.get("surprises")),
                assumptions=Assumptions.parse(top.get("assumptions")),
                **{name: number(top[name], name, *NUMBERS[name][:2]) for name in NUMBERS},
            )

    def as_yaml(self) -> str:
        lines = ["# A driver model, written by ccssp fit.", f"version: {VERSION}"]
        lines += [f"source: {json.dumps(self.source)}", "", *self.surprises.yaml_lines(), ""]
        for name, (_, _, meaning) in NUMBERS.items():
            lines.append(f"{f'{name}: {getattr(self, name):.4g}':<33}# {meaning}")
        pairs = ", ".join(
            f"{v}: {spread:.4g}" for v, spread in zip(SPEEDS, self.spread, strict=True)
        )
        lines += ["", "# Standard deviation of the position 1 s ahead [m], by speed [m/s]."]
        lines += [f"spread: {{{pairs}}}", ""]
        lines += ["# Log-odds of [deviating, changing] against keeping the lane, for each side."]
        lines += ["odds:"]
        for name, line in zip(self.odds, _pair_lines(self.odds), strict=True):
            lines.append(f"{line:<42}# {FEATURES[name]}")
        lines += ["", "# The same for a clean track. Those above are for a noisy one."]
        lines += ["clean_odds:", *_pair_lines(self.clean_odds)]
        lines += ["", "# The range that the data covers. Beyond it, a feature counts no further."]
        lines += ["support:", *_pair_lines(self.support)]
        lines += ["", *self.assumptions.yaml_lines()]
        return "\n".join(lines) + "\n"


def _pair_lines(pairs: Pairs) -> list[str]:
    return [f"  {name}: [{first:.3f}, {second:.3f}]" for name, (first, second) in pairs.items()]


def _odds(entry: Any, place: str) -> Pairs:
    given = record(entry, place, ("constant",), FEATURES)
    meaning = "[deviating, changing]"
    return {name: _pair(given.get(name, [0, 0]), f"{place}.{name}", meaning) for name in FEATURES}


def _support(entry: Any) -> Pairs:
    given = record(entry, "support", (), FEATURES)
    pairs = {name: _pair(pair, f"support.{name}", "[least, most]") for name, pair in given.items()}
    for name, (least, most) in pairs.items():
        if least > most:
            raise InputError(f"support.{name}: the least, {least:g}, is above the most")
    return pairs


def _pair(value: Any, place: str, meaning: str) -> tuple[float, float]:
    if len(sequence(value, place)) != 2:
        raise InputError(f"{place}: expected {meaning}")
    return number(value[0], place, -50, 50), number(value[1], place, -50, 50)
