"""The rare things that drivers do and that cause collisions, and what is assumed of each."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ccssp_planner.compiled import kernel
from ccssp_planner.errors import InputError
from ccssp_planner.files.documents import number, record, sequence

# The classes of a hard braking. Each stands for those nearest to it.
HARDNESS = (3.75, 5.25, 6.75, 8.25)  # [m/s^2]
SHED = (1 / 6, 1 / 2, 5 / 6)  # the share of its speed that the driver loses
PRIOR_SHARES = ((0.3, 0.15, 0.1), (0.12, 0.08, 0.05), (0.05, 0.04, 0.03), (0.03, 0.03, 0.02))

# The kinds of gap that a driver may take, as it is when they set off.
ROOMY, SHORT, CRITICAL, PULL_OUT, SIDESWIPE = range(5)
GAP_RATES = {
    SHORT: "short_gap_rate",
    CRITICAL: "critical_gap_rate",
    PULL_OUT: "pull_out_rate",
    SIDESWIPE: "sideswipe_rate",
}
SHORT_HEADWAY = 1.0  # [s]
CRITICAL_BRAKING = 2.0  # [m/s^2] that the follower needs, after
CRITICAL_DELAY = 1.5  # [s]
SLOW = 5.0  # [m/s]


class Figure(NamedTuple):
    prior: float
    least: float
    most: float
    meaning: str


# A rate is for one driver and one hour with the chance. Lateral ones are for one side.
FIGURES = {
    "braking_rate": Figure(0.5, 0, 3600, "[1/h] brakes hard, for no cause that shows"),
    "short_gap_rate": Figure(5.0, 0, 3600, "[1/h] moves in less than 1 s ahead of another"),
    "critical_gap_rate": Figure(1.0, 0, 3600, "[1/h] moves in so that the other must brake"),
    "pull_out_rate": Figure(1.0, 0, 3600, "[1/h] the same from below 5 m/s"),
    "sideswipe_rate": Figure(0.003, 0, 3600, "[1/h] moves into a vehicle alongside"),
    "step_out_rate": Figure(1.0, 0, 3600, "[1/h] someone on foot steps into the lane; not fitted"),
    "obstacle_rate": Figure(0.01, 0, 100, "[1/km] something stands in the lane; not fitted"),
    "give_way_share": Figure(0.5, 0, 1, "of drivers drop back for a car that moves in close"),
    "response_time": Figure(1.0, 0.1, 5, "[s] until one who must brake for it does so"),
    "response_braking": Figure(2.5, 0.5, 10, "[m/s^2] how hard"),
}


@dataclass(frozen=True)
class Surprises:
    """See FIGURES. Without arguments, the priors."""

    braking_rate: float = FIGURES["braking_rate"].prior
    short_gap_rate: float = FIGURES["short_gap_rate"].prior
    critical_gap_rate: float = FIGURES["critical_gap_rate"].prior
    pull_out_rate: float = FIGURES["pull_out_rate"].prior
    sideswipe_rate: float = FIGURES["sideswipe_rate"].prior
    step_out_rate: float = FIGURES["step_out_rate"].prior
    obstacle_rate: float = FIGURES["obstacle_rate"].prior
    give_way_share: float = FIGURES["give_way_share"].prior
    response_time: float = FIGURES["response_time"].prior
    response_braking: float = FIGURES["response_braking"].prior
    braking_shares: tuple[tuple[float, ...], ...] = PRIOR_SHARES  # [HARDNESS, SHED]; any sum
    grounds: Mapping[str, str] = field(default_factory=dict, compare=False)  # by figure, in words

    @classmethod
    def parse(cls, entry: Any) -> "Surprises":
        given = record(entry, "surprises", (), (*FIGURES, "braking_shares"))
        values: dict[str, Any] = {
            name: number(given[name], f"surprises.{name}", figure.least, figure.most)
            for name, figure in FIGURES.items()
            if name in given
        }
        if "braking_shares" in given:
            values["braking_shares"] = _shares(given["braking_shares"])
        return cls(**values)

    def yaml_lines(self) -> list[str]:
        lines = [
            "# Rates are for one driver, one side and one hour with the chance. Edit any of them.",
            "surprises:",
        ]
        for name, figure in FIGURES.items():
            lines.append(f"{f'  {name}: {getattr(self, name):.4g}':<33}# {figure.meaning}")
            lines += [f"{'':<33}#   {self.grounds[name]}"] if name in self.grounds else []
        lines.append("  # Of hard brakings, those that shed up to 1/3, 2/3 and all of the speed")
        lines.append("  braking_shares:")
        for hardness, row in zip(HARDNESS, self.braking_shares, strict=True):
            shares = ", ".join(f"{share:.3g}" for share in row)
            lines.append(f"{f'    - [{shares}]':<33}# about {hardness} m/s^2")
        return lines


@kernel
def gap_kind(gap: float, follower_speed: float, speed: float) -> int:
    """Of a driver at `speed`, `gap` ahead of one in the next lane; negative if they overlap."""
    closing = max(follower_speed - speed, 0.0)
    if gap < 0:
        return SIDESWIPE
    if gap - closing * CRITICAL_DELAY < closing**2 / (2 * CRITICAL_BRAKING):
        return PULL_OUT if speed < SLOW else CRITICAL
    return SHORT if gap < SHORT_HEADWAY * follower_speed else ROOMY


def _shares(entry: Any) -> tuple[tuple[float, ...], ...]:
    place = "surprises.braking_shares"
    rows = tuple(
        tuple(number(share, place, 0, 1e6) for share in sequence(row, place))
        for row in sequence(entry, place)
    )
    if [len(row) for row in rows] != [len(SHED)] * len(HARDNESS) or not math.fsum(map(sum, rows)):
        raise InputError(f"{place}: expected {len(HARDNESS)} rows of {len(SHED)}, not all 0")
    return rows
