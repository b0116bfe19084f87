"""Situations in which one hazard matters, and how to make it happen."""

import math
import random
from collections.abc import Callable
from typing import Any, NamedTuple

from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.surprises import HARDNESS, SHED, SLOW
from ccssp_planner.sim.scenario.script import Event
from ccssp_planner.sim.scenario.stage import Stage

OTHER, STANDING = "other", "standing"
LENGTH = 5.0  # [m] of every car
OUT_OF_SIGHT = 5000.0  # [m] where what stands waits to be put in the ego's way


class Forced(NamedTuple):
    """One way in which a hazard can happen now."""

    rate: float  # [1/h]
    begin: Callable[[], None]
    severity: tuple[int, int] = (0, 0)  # what is no higher in both is no more dangerous


class Kind(NamedTuple):
    rates: tuple[str, ...]  # its figures in the driver model
    draw: Callable[[random.Random], dict[str, Any]]  # a scenario
    ways: Callable[[Stage, DriverModel, random.Random], list[Forced]]
    spacing: float  # [s] between the onsets that are tried


def _scenario(lanes: int, speed: float, *things: dict[str, Any], **config: float) -> dict[str, Any]:
    return {
        "road": {"lanes": lanes, "speed_limit": speed},
        "seconds": 30,
        "ego": {"lane": 0, "speed": speed, "steered": True},
        "vehicles": [*things, {"name": STANDING, "lane": 0, "at": OUT_OF_SIGHT, "speed": 0}],
        "config": config,
    }


def _following(dice: random.Random) -> dict[str, Any]:
    """At a short gap, which is the one that the ego is set to keep, or one that it must open."""
    speed, headway = dice.uniform(12, 35), dice.uniform(0.2, 0.7)
    leader = {"name": OTHER, "lane": 0, "at": LENGTH + speed * headway, "speed": speed}
    config = dice.choice([{}, {"time_headway": headway / 2, "standstill_gap": speed * headway / 2}])
    return _scenario(1, speed, leader, **config)


def _following_fast(dice: random.Random) -> dict[str, Any]:
    speed = dice.uniform(30, 40)
    at = LENGTH + speed * dice.uniform(0.5, 1.2)
    return _scenario(1, speed, {"name": OTHER, "lane": 0, "at": at, "speed": speed})


def _passing(dice: random.Random) -> dict[str, Any]:
    """The ego starts from 1 s before it is level, up to 4 s."""
    speed = dice.uniform(20, 35)
    closing = dice.uniform(6, speed - 1.5 * SLOW)
    at = LENGTH + closing * dice.uniform(1, 4)
    return _scenario(2, speed, {"name": OTHER, "lane": 1, "at": at, "speed": speed - closing})


def _passing_a_queue(dice: random.Random) -> dict[str, Any]:
    speed, own = dice.uniform(12, 25), dice.uniform(1, SLOW / 2)
    at = LENGTH + (speed - own) * dice.uniform(2.5, 4.5)
    return _scenario(2, speed, {"name": OTHER, "lane": 1, "at": at, "speed": own})


def _passing_a_person(dice: random.Random) -> dict[str, Any]:
    speed = dice.uniform(12, 25)
    place = {"lane": dice.uniform(-1.0, -0.7), "at": speed * dice.uniform(2, 4), "speed": 0}
    person = {"name": OTHER, "length": 0.5, "width": 0.5, "object_class": "pedestrian"}
    return _scenario(1, speed, person | place)


def _short_sight(dice: random.Random) -> dict[str, Any]:
    speed = dice.uniform(20, 35)
    stopping = speed**2 / 12
    return _scenario(1, speed, sensor_range=stopping * dice.uniform(0.8, 1.1))


def _brakings(stage: Stage, model: DriverModel, dice: random.Random) -> list[Forced]:
    """Each fitted class, at a place within it that is drawn."""
    other, shares = stage.actor(OTHER), model.surprises.braking_shares
    harder = dice.uniform(-0.5, 0.5) * (HARDNESS[1] - HARDNESS[0])
    further = dice.uniform(-0.5, 0.5) * (SHED[1] - SHED[0])
    rate = model.surprises.braking_rate / sum(map(sum, shares))

    def way(row: int, column: int) -> Forced:
        event = Event(speed=other.speed * (1 - SHED[column] - further), rate=HARDNESS[row] + harder)
        return Forced(rate * shares[row][column], lambda: other.begin(event, None), (row, column))

    return [way(row, column) for row in range(len(HARDNESS)) for column in range(len(SHED))]


def _coming_over(stage: Stage, model: DriverModel, rate: float, speed: float) -> list[Forced]:
    other, ahead = stage.actor(OTHER), stage.ahead_of_ego()[OTHER]
    half_length = (LENGTH + other.role.length) / 2
    if ahead < -half_length:
        return []
    event = Event(lateral_speed=speed, lateral_rate=speed / (2 * model.assumptions.steering_delay))
    home = float(stage.road.carriageways[0].centres[0])
    rate = rate if ahead > half_length else model.surprises.sideswipe_rate
    return [Forced(rate, lambda: other.begin(event, home))]


def _cutting_in(stage: Stage, model: DriverModel, _: random.Random) -> list[Forced]:
    return _coming_over(stage, model, model.surprises.critical_gap_rate, model.crossing_speed)


def _pulling_out(stage: Stage, model: DriverModel, _: random.Random) -> list[Forced]:
    speed = model.assumptions.pull_out_speed
    return _coming_over(stage, model, model.surprises.pull_out_rate, speed)


def _stepping_out(stage: Stage, model: DriverModel, _: random.Random) -> list[Forced]:
    speed = model.assumptions.walking_speed
    return _coming_over(stage, model, model.surprises.step_out_rate, speed)


def _put_ahead(stage: Stage, ahead: float) -> None:
    stage.actor(STANDING).station += ahead - stage.ahead_of_ego()[STANDING]


def _uncovering(stage: Stage, model: DriverModel, _: random.Random) -> list[Forced]:
    other, assumed = stage.actor(OTHER), model.assumptions
    rate = model.surprises.obstacle_rate * assumed.late_swerve_share * 3.6 * other.speed

    def begin() -> None:
        lead = LENGTH + assumed.late_swerve_lead * other.speed
        _put_ahead(stage, stage.ahead_of_ego()[OTHER] + lead)
        other.begin(Event(drift=3.0, lateral_rate=5.0), None)

    return [Forced(rate, begin)]


def _coming_into_sight(stage: Stage, model: DriverModel, dice: random.Random) -> list[Forced]:
    sight = stage.config.sensor_range * math.exp(dice.gauss(0, model.assumptions.range_spread))
    rate = model.surprises.obstacle_rate * 3.6 * stage.speed
    return [Forced(rate, lambda: _put_ahead(stage, sight + LENGTH))]


KINDS = {
    "brakes": Kind(("braking_rate",), _following, _brakings, 0.5),
    "cuts in": Kind(("critical_gap_rate", "sideswipe_rate"), _passing, _cutting_in, 0.2),
    "pulls out": Kind(("pull_out_rate", "sideswipe_rate"), _passing_a_queue, _pulling_out, 0.3),
    "steps out": Kind(("step_out_rate", "sideswipe_rate"), _passing_a_person, _stepping_out, 0.3),
    "uncovers": Kind(("obstacle_rate",), _following_fast, _uncovering, 0.5),
    "comes into sight": Kind(("obstacle_rate",), _short_sight, _coming_into_sight, 0.5),
}
