"""What the ego occupies across the road, step by step, on its way to a lane's centre.

It covers both a car that follows the trajectory, `reaction_time` late, and one that follows only
`target_lane`, at the steady rate that takes `lane_change_duration` for a lane.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.motion.speed_profile import TICK
from ccssp_planner.motion.steering import Sideways, offsets_at_steady_speed
from ccssp_planner.planning.config import PlannerConfig

# Of a change that takes USUAL_DURATION. Another duration gives the same shape, faster or slower.
USUAL_DURATION = 4.0  # [s]
USUAL_LIMITS = (1.4, 1.25, 2.3)  # [m/s], [m/s^2], [m/s^3]
TURNING_BACK = (1.4, 4.5)  # [m/s^2], [m/s^3] at least; with a bend's own, within Autoware's 7
SWERVE_SPEED, SWERVE_JERK = 4.0, 5.2  # [m/s], [m/s^3] at most; likewise
THERE = 0.3  # [m] from the centre, a change counts as over
LEAST_PACE = 4.0  # [m/s] the plan pauses a change only at rest; see docs/model.md on a crawl


class Sweep(NamedTuple):
    """The ego's centre in one step [m]. The lane that it heads for is claimed at once."""

    low: float
    high: float
    end: float  # where it is drawn after the step


class Timing(NamedTuple):
    """The PlannerConfig's numbers of the same names."""

    lane_change_duration: float
    reaction_time: float
    step: float
    steps: int


class Outset(NamedTuple):
    """The ego's motion across the road when it sets off."""

    lateral: float  # [m]
    lateral_speed: float = 0.0  # [m/s]
    lateral_acceleration: float = 0.0  # [m/s^2]
    delay: float = 0.0  # [s] until the steering answers


@functools.lru_cache(maxsize=8)
def _comfortable_limits(lane_change_duration: float) -> Sideways:
    haste = USUAL_DURATION / lane_change_duration
    speed, acceleration, jerk = (limit * haste**n for n, limit in enumerate(USUAL_LIMITS, 1))
    firm = max(acceleration, TURNING_BACK[0]), max(jerk, TURNING_BACK[1])
    return Sideways(speed, acceleration, jerk, *firm)


def sideways_limits(config: PlannerConfig, swerves: bool) -> Sideways:
    usual = _comfortable_limits(config.lane_change_duration)
    if not swerves:
        return usual
    acceleration = max(config.swerve_acceleration, usual.acceleration)
    jerk = max(min(config.jerk_limit, SWERVE_JERK), usual.firm_jerk)
    return Sideways(max(SWERVE_SPEED, usual.speed), acceleration, jerk, acceleration, jerk)


def steered_to(goal: float, outset: Outset, speed: float, limits: Sideways) -> Floats:
    """[m] the lateral position every TICK, until it is there."""
    return goal + _offsets(outset, goal, max(speed, LEAST_PACE), limits)


@functools.lru_cache(maxsize=64)
def course_between(
    origin: float, goal: float, lane_width: float, timing: Timing
) -> tuple[Sweep, ...]:
    """From a lane's centre. By the clock, it is the same at any speed from LEAST_PACE."""
    limits = _comfortable_limits(timing.lane_change_duration)
    laterals = steered_to(goal, Outset(origin, delay=timing.reaction_time), LEAST_PACE, limits)
    return course_to(goal, laterals, lane_width, timing)


def course_to(
    goal: float, laterals: Floats, lane_width: float, timing: Timing
) -> tuple[Sweep, ...]:
    """One Sweep for each step until the ego, steered along `laterals`, is there; at least one."""
    stride = lane_width * timing.step / timing.lane_change_duration
    table = _sweeps(laterals - goal, stride, timing.step, timing.steps + 1) + goal
    return tuple(map(Sweep._make, table.tolist()))


@kernel
def _offsets(outset: Outset, goal: float, pace: float, limits: Sideways) -> Floats:
    """[m] from the goal, every TICK. Until the steering answers, the car drifts on."""
    start, waiting = outset.lateral - goal, round(outset.delay / TICK)
    drifting = start + outset.lateral_speed * TICK * np.arange(waiting)
    drifted = start + outset.lateral_speed * TICK * waiting
    steered = offsets_at_steady_speed(
        drifted, outset.lateral_speed, outset.lateral_acceleration, pace, limits
    )
    return np.concatenate((drifting, steered))


@kernel
def _sweeps(offsets: Floats, stride: float, step: float, most: int) -> Floats:
    """[step, Sweep's fields] from the goal. A step also holds all that later ones will."""
    table, steps, start = np.zeros((most, 3)), 1, offsets[0]
    for index in range(most):
        steady = math.copysign(max(abs(start) - index * stride, 0.0), start)
        low, high = min(steady, 0.0), max(steady, 0.0)
        for offset in offsets[round(index * step / TICK) :]:
            low, high = min(low, offset), max(high, offset)
        after = min(round((index + 1) * step / TICK), len(offsets) - 1)
        table[index, 0], table[index, 1], table[index, 2] = low, high, offsets[after]
        if max(-low, high) > THERE:
            steps = index + 1
    return table[:steps].copy()
