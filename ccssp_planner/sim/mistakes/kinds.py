"""The kinds of mistake: how often each is made, how badly, and who has the chance to make it."""

import random
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccssp_planner.sim.contact import Placed
from ccssp_planner.world.carriageway import Carriageway

# [1/h] for each driver, while they have the chance. Half of a lateral one's rate is to each side.
USUAL_RATES = {"braking": 5.0, "drift": 20.0, "short_gap": 40.0, "pull_out": 50.0}

SPEED_SHED = (0.3, 1.0)  # the share of its speed that a braking driver loses
DRIFT = (0.5, 1.0)  # [m] from the lane's centre
DRIFT_SPEED = (0.3, 0.6)  # [m/s]
LINGERS = (0.0, 1.5)  # [s] out there
CUTS_IN = 0.5  # the share of drifters who then change lane
CROSSING_SPEED = (0.8, 1.6)  # [m/s]
PULLING_OUT_SPEED = (0.4, 1.0)  # [m/s] sideways
QUEUEING = 5.0  # [m/s] a slower driver may pull out, and makes no other mistake
ALONGSIDE = 1.0  # [m] bumper to bumper; even a careless driver does not steer into a nearer car
SHEDS_CLOSING = 3.0  # [m/s^2] with which a gap's follower is expected to match speed
IN_LANE = 0.5  # [m] from its centre, and [m/s] sideways: not already changing lane
ROAD_NEEDED = 8.0  # [s] for which the lane beside must go on


@dataclass(frozen=True)
class Mistakes:
    """The rates are in the unit of USUAL_RATES."""

    braking: float = 0.0
    drift: float = 0.0
    short_gap: float = 0.0
    pull_out: float = 0.0
    braking_range: tuple[float, float] = (4.0, 9.0)  # [m/s^2] drawn evenly
    gap_range: tuple[float, float] = (0.0, 1.0)  # [s] of headway, in which a gap is too short
    give_way: float = 0.0  # the share of drivers who make room for the ego's signal

    @property
    def rates(self) -> dict[str, float]:
        """[1/s] of the kinds that are made at all."""
        return {kind: rate / 3600 for kind in USUAL_RATES if (rate := getattr(self, kind))}


class Mistake(NamedTuple):
    """One driver's mistake. All chance is in drawing it, so it can be made again."""

    kind: str
    driver: str
    braking: float = 0.0  # [m/s^2]
    shed: float = 0.0  # share of the speed
    side: int = 0  # +1 left, -1 right
    drift: float = 0.0  # [m]
    drift_speed: float = 0.0  # [m/s]
    lingers: float = 0.0  # [s]
    crossing_speed: float = 0.0  # [m/s]; 0 for a driver who stays in the lane


class Override(NamedTuple):
    """For one period. What is None stays with the simulator's own driver."""

    speed: float | None = None  # [m/s] at most
    lateral_speed: float | None = None  # [m/s]


def draw(kind: str, driver: str, mistakes: Mistakes, rng: random.Random) -> Mistake:
    if kind == "braking":
        hardness, shed = rng.uniform(*mistakes.braking_range), rng.uniform(*SPEED_SHED)
        return Mistake(kind, driver, braking=hardness, shed=shed)
    side = rng.choice((1, -1))
    crossing = rng.uniform(*(PULLING_OUT_SPEED if kind == "pull_out" else CROSSING_SPEED))
    if kind != "drift":
        return Mistake(kind, driver, side=side, crossing_speed=crossing)
    return Mistake(
        kind,
        driver,
        side=side,
        drift=rng.uniform(*DRIFT),
        drift_speed=rng.uniform(*DRIFT_SPEED),
        lingers=rng.uniform(*LINGERS),
        crossing_speed=crossing if rng.random() < CUTS_IN else 0.0,
    )


def has_the_chance(
    mistake: Mistake, row: int, placed: Placed, road: Carriageway, mistakes: Mistakes
) -> bool:
    speed, lane = placed.speed[row], int(placed.lane[row])
    if (speed < QUEUEING) != (mistake.kind == "pull_out") or not 0 <= lane < road.lanes:
        return False
    if mistake.kind == "braking":
        return True
    target = lane + mistake.side
    off_centre = abs(placed.lateral[row] - road.centres[lane])
    if max(off_centre, abs(placed.lateral_speed[row])) > IN_LANE or not 0 <= target < road.lanes:
        return False
    stations = placed.station[row] + np.array([0.0, 0.0, ROAD_NEEDED * max(speed, QUEUEING)])
    if not road.has_lane(np.array([lane, target, target], np.int32), stations).all():
        return False
    if mistake.kind == "drift":
        return True
    if not can_move_over(row, target, placed, road):
        return False
    shortest, longest = mistakes.gap_range
    return mistake.kind == "pull_out" or shortest <= _headway_left(row, target, placed) < longest


def can_move_over(row: int, target: int, placed: Placed, road: Carriageway) -> bool:
    """Nobody is alongside in that lane, and the driver would not run into anyone ahead there."""
    around = placed.seen_from(row)
    there = np.abs(placed.lateral - road.centres[target]) < (placed.width + road.widths[target]) / 2
    there[row] = False
    closing = np.where(around.ahead > 0, np.maximum(around.closing, 0.0), 0.0)
    return not (around.along < ALONGSIDE + closing**2 / (2 * SHEDS_CLOSING))[there].any()


def _headway_left(row: int, target: int, placed: Placed) -> float:
    """[s] to the follower in that lane, once it has slowed to the driver's speed."""
    around = placed.seen_from(row)
    behind = np.flatnonzero((placed.lane == target) & (around.ahead < 0))
    if not len(behind):
        return np.inf
    follower = behind[around.along[behind].argmin()]
    gap = around.along[follower] - max(-around.closing[follower], 0.0) ** 2 / (2 * SHEDS_CLOSING)
    return max(gap, 0.0) / max(placed.speed[follower], 1.0)
