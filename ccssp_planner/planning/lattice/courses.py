"""Where the ego is across the road over time, on its way to a lane.

A course covers both a car that follows the trajectory, `reaction_time` late, and one that follows
only `target_lane`, at the steady rate that takes `lane_change_duration` for a lane.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.motion.speed_profile import TICK
from ccssp_planner.motion.steering import CRAWL, Sideways, offsets_at_steady_speed
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lattice.clock import Clock

# A course's rows [m]: the range of the ego's centre, how far its nose is to the left of that, and
# the centre of a car that follows the trajectory.
LOW, HIGH, NOSE, STEERED = range(4)

THERE = 0.3  # [m] from its goal, a change counts as over
CRAWL_STRAIGHTENING = 0.65  # [m/s] of the nose, at full lock
LEAST_SPEED = 4.0  # [m/s] the plan pauses a change only at rest; see docs/model.md on a crawl


class Outset(NamedTuple):
    """The ego's motion across the road when it sets off."""

    d: float  # [m]
    lateral_speed: float = 0.0  # [m/s]
    lateral_acceleration: float = 0.0  # [m/s^2]
    nose: float = 0.0  # [m] to the left of its centre
    delay: float = 0.0  # [s] until the steering answers


class Course(NamedTuple):
    rows: Floats  # [(LOW, HIGH, NOSE, STEERED), tick] from its start; the last tick holds for good
    steps: int  # until it is there; at least 1
    swerves: bool  # whether it takes the limits of an escape


class Steerer(NamedTuple):
    """What the courses of one cycle have in common."""

    usual: Sideways
    swerving: Sideways
    steady_rate: float  # [m/s]
    clock: Clock
    lag: float  # [s] that it loses in getting up to a crawl, since it moves over by distance

    @classmethod
    def of(cls, lane_width: float, speed: float, clock: Clock, config: PlannerConfig) -> "Steerer":
        limits = sideways_limits(config, swerves=False), sideways_limits(config, swerves=True)
        lag = round(max(CRAWL - speed, 0.0) / (2 * config.acceleration), 1)
        return cls(*limits, lane_width / config.lane_change_duration, clock, lag)

    def course(
        self, outset: Outset, centre: float, offset: float, speed: float, swerves: bool = False
    ) -> Course:
        """To that `offset` from a lane's `centre`. Only a car that steers keeps to one side.

        A slow car that points the other way gains nothing until it has straightened up.
        """
        goal, limits = centre + offset, self.swerving if swerves else self.usual
        points_away = max(-outset.nose * math.copysign(1.0, goal - outset.d), 0.0)
        held = self.lag + points_away / CRAWL_STRAIGHTENING * max(1 - speed / LEAST_SPEED, 0.0)
        outset = outset._replace(delay=outset.delay + held)
        steered = _steered(outset, goal, max(speed, LEAST_SPEED), limits)
        rest = min(max(outset.d, min(centre, goal)), max(centre, goal))
        rate = math.inf if swerves else self.steady_rate
        return Course(*_sampled(steered, outset.nose, held, rest, rate, self.clock), swerves)

    def standing(self, course: Course, speed: float, delay: float) -> Course:
        """For a car that stops within a step. It keeps to its course for as far as it rolls."""
        rolled = speed * (delay + self.clock.per_step * self.clock.tick / 2)
        ticks = np.arange(self.clock.course_ticks)
        reached = np.minimum(ticks, rolled / max(speed, LEAST_SPEED) / self.clock.tick)
        return Course(np.array([np.interp(reached, ticks, row) for row in course.rows]), 1, False)


@functools.lru_cache(maxsize=256)
def course_between(origin: float, centre: float, delay: float, steerer: Steerer) -> Course:
    """For a later change. By the clock, it is the same at any speed from LEAST_SPEED."""
    return steerer.course(Outset(origin, delay=delay), centre, 0.0, LEAST_SPEED)


@functools.lru_cache(maxsize=8)
def swerve_aside(lane_width: float, delay: float, steerer: Steerer) -> Floats:
    """[tick] [m] that an escape has moved the ego."""
    fast = 5 * LEAST_SPEED
    return steerer.course(Outset(0.0, delay=delay), lane_width, 0.0, fast, True).rows[STEERED]


def sideways_limits(config: PlannerConfig, swerves: bool) -> Sideways:
    usual = Sideways.for_a_change(config.lane_change_duration)
    return usual.at_the_limit(config.swerve_acceleration, config.jerk_limit) if swerves else usual


@kernel
def _steered(outset: Outset, goal: float, speed: float, limits: Sideways) -> Floats:
    """[m] every TICK, until it is there. Until the steering answers, the car drifts on."""
    waiting = round(outset.delay / TICK)
    drifting = outset.d + outset.lateral_speed * TICK * np.arange(waiting)
    drifted = outset.d + outset.lateral_speed * TICK * waiting
    offsets = offsets_at_steady_speed(
        drifted - goal, outset.lateral_speed, outset.lateral_acceleration, speed, limits
    )
    return np.concatenate((drifting, goal + offsets))


@kernel
def _sampled(
    steered: Floats, nose: float, held: float, rest: float, rate: float, clock: Clock
) -> tuple[Floats, int]:
    """A Course's rows and steps. The steady car goes to `rest`; at an infinite rate there is none.

    A turned car straightens up as its course does, and its nose leads it no further than the goal.
    """
    rows, steps = np.empty((4, clock.course_ticks)), 1
    start, goal = steered[0], steered[-1]
    for tick in range(clock.course_ticks):
        time = tick * clock.tick
        d = steady = steered[min(round(time / TICK), len(steered) - 1)]
        if rate < math.inf:
            steady = rest + math.copysign(max(abs(start - rest) - rate * time, 0.0), start - rest)
        rows[LOW, tick], rows[HIGH, tick], rows[STEERED, tick] = min(d, steady), max(d, steady), d
        to_go = max(abs(d - goal), abs(steady - rest))
        straightened = max(time - held, 0.0) * min(rate, 1.0)
        turned = max(to_go if nose * (goal - d) > 0 else 0.0, abs(nose) - straightened)
        rows[NOSE, tick] = math.copysign(min(abs(nose), turned), nose)
        if max(to_go, abs(rows[NOSE, tick])) > THERE:
            steps = tick // clock.per_step + 1
    return rows, steps
