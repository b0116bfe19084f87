"""The numbers that describe human drivers, and their file."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ccssp_planner.documents import PathLike, describe, number, read_document, record, sequence
from ccssp_planner.errors import InputError, within
from ccssp_planner.prediction.evidence import FEATURES
from ccssp_planner.resources import find, shipped_config

VERSION = 1
DEFAULT = "drivers_us101.yaml"
SPEEDS = (0, 5, 10, 20, 30)  # [m/s] at which the spread is given

# name: (least, most, meaning)
NUMBERS = {
    "deviate_rate": (1e-6, 1.0, "[1/s] keeping -> deviating, to each side, before context"),
    "return_rate": (0.01, 5.0, "[1/s] deviating -> keeping"),
    "change_rate": (0.01, 5.0, "[1/s] deviating -> changing"),
    "finish_rate": (0.1, 5.0, "[1/s] changing -> in the new lane"),
    "crossing_speed": (0.3, 5.0, "[m/s] sideways during a change, unless seen to be faster"),
    "acceleration_fade": (0.01, 10.0, "[s] time constant with which an acceleration fades"),
    "spread_growth": (0.5, 2.5, "the power of time by which the spread grows"),
    "spread_per_acceleration": (0.0, 2.0, "[s^2] added to it for each m/s^2 of acceleration"),
    "tail": (3.0, 50.0, "degrees of freedom of the errors' Student t distribution"),
}


@dataclass(frozen=True, kw_only=True)
class DriverModel:
    """See NUMBERS for the scalars."""

    source: str
    odds: Mapping[str, tuple[float, float]]  # feature -> log-odds weights (deviating, changing)
    spread: tuple[float, ...]  # [m] standard deviation of the position 1 s ahead, at SPEEDS
    deviate_rate: float
    return_rate: float
    change_rate: float
    finish_rate: float
    crossing_speed: float
    acceleration_fade: float
    spread_growth: float
    spread_per_acceleration: float
    tail: float

    @classmethod
    def load(cls, path: PathLike | None = None) -> "DriverModel":
        """Read a model file; by default the one fitted to US-101."""
        path = find(path, "driver_model") if path else shipped_config(DEFAULT)
        with within(path):
            document = read_document(path)
            if isinstance(document, Mapping) and document.get("version", VERSION) != VERSION:
                raise InputError(
                    f"version: this release reads {VERSION}, not {describe(document['version'])}"
                )
            top = record(document, "", ("version", "odds", "spread", *NUMBERS), ("source",))
            odds = record(top["odds"], "odds", ("constant",), FEATURES)
            spread = record(top["spread"], "spread", [str(speed) for speed in SPEEDS])
            return cls(
                source=str(top.get("source", "")),
                odds={name: _pair(odds.get(name, [0, 0]), f"odds.{name}") for name in FEATURES},
                spread=tuple(number(spread[str(v)], f"spread.{v}", 0.001, 10) for v in SPEEDS),
                **{name: number(top[name], name, *NUMBERS[name][:2]) for name in NUMBERS},
            )

    def as_yaml(self) -> str:
        lines = ["# A driver model, written by ccssp fit.", f"version: {VERSION}"]
        lines += [f"source: {json.dumps(self.source)}", ""]
        for name, (_, _, meaning) in NUMBERS.items():
            lines.append(f"{f'{name}: {getattr(self, name):.4g}':<33}# {meaning}")
        pairs = ", ".join(
            f"{v}: {spread:.4g}" for v, spread in zip(SPEEDS, self.spread, strict=True)
        )
        lines += ["", "# Standard deviation of the position 1 s ahead [m], by speed [m/s]."]
        lines += [f"spread: {{{pairs}}}", ""]
        lines += [
            "# Log-odds of [deviating, changing] against keeping the lane, for each side.",
            "odds:",
        ]
        for name, (deviating, changing) in self.odds.items():
            lines.append(f"{f'  {name}: [{deviating:.3f}, {changing:.3f}]':<38}# {FEATURES[name]}")
        return "\n".join(lines) + "\n"


def _pair(value: Any, place: str) -> tuple[float, float]:
    if len(sequence(value, place)) != 2:
        raise InputError(f"{place}: expected [deviating, changing]")
    return number(value[0], place, -50, 50), number(value[1], place, -50, 50)
