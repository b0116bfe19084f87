"""A plan's steps of constant acceleration, as a speed that changes within a limit on jerk."""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel

TICK = 0.05  # [s] between samples
MOST_TICKS = 600
PREVIEW = 0.4  # [s] by which a ramp begins before the step that it leads to
CATCHES_UP_IN = 2.0  # [s] time constant with which the speed returns to the plan's
EASING = 0.8  # of the jerk, with which a speed is closed in on; the rest absorbs the sampling
NEEDS_SLOWING = (0.5, 1.0)  # [m/s^2] from heeding a limit ahead not at all, to heeding it fully


class SpeedPlan(NamedTuple):
    step: float  # [s]
    speeds: Floats  # [m/s] now, as measured, and after each step
    accelerations: Floats  # [m/s^2] in each step, until its speed is reached
    limits: Floats  # [limit, (distance [m], speed [m/s])] to be down to by there
    room: float  # [m] within which to stop, once the plan has ended


class Pedals(NamedTuple):
    acceleration: float  # [m/s^2] at most
    firm_braking: float  # [m/s^2] anything harder is an emergency
    comfortable_jerk: float  # [m/s^3]
    emergency_jerk: float  # [m/s^3]
    reaction_time: float  # [s] by which the measured speed may trail the profile


class Profile(NamedTuple):
    """Sampled every TICK from now. After its end, the speed is held."""

    distance: Floats  # [m]
    speed: Floats  # [m/s]
    acceleration: Floats  # [m/s^2]


@kernel
def speed_profile(
    speed: float, acceleration: float, plan: SpeedPlan, pedals: Pedals, length: float
) -> Profile:
    """From that state until the car has gone `length`, or stands. Its first stop is for good."""
    distances, speeds, accelerations = np.zeros((3, MOST_TICKS))
    speeds[0], accelerations[0] = speed, acceleration
    offset = _unexplained(speed - plan.speeds[0], acceleration * pedals.reaction_time)
    hardest = max(pedals.firm_braking, -plan.accelerations.min())
    stands = speed <= 0 and plan.accelerations[0] <= 0
    tick = 0
    while tick + 1 < MOST_TICKS and distances[tick] < length and not (stands and acceleration == 0):
        begun = plan.accelerations[: int((tick * TICK + PREVIEW) / plan.step) + 1]
        is_firm = min(begun.min(), acceleration) < -pedals.firm_braking - 1e-6
        jerk = pedals.emergency_jerk if is_firm else pedals.comfortable_jerk
        wanted = _wanted(tick * TICK, distances[tick], speed, offset, plan, jerk)
        wanted = min(max(wanted, -hardest), pedals.acceleration)
        wanted = 0.0 if stands else max(wanted, -_easing(speed, jerk))
        change = min(max(wanted - acceleration, -jerk * TICK), jerk * TICK)
        later = 0.0 if stands else max(speed + (acceleration + change / 2) * TICK, 0.0)
        stands = stands or (later == 0 and wanted <= 0)
        tick += 1
        distances[tick] = distances[tick - 1] + (speed + later) / 2 * TICK
        speed, acceleration = later, acceleration + change
        speeds[tick], accelerations[tick] = speed, acceleration
    end = max(tick + 1, 2)
    return Profile(distances[:end].copy(), speeds[:end].copy(), accelerations[:end].copy())


@kernel
def _unexplained(lead: float, lag: float) -> float:
    """[m/s] of the profile's lead over the measured speed that the car's lag does not explain."""
    return lead - min(max(lead, min(lag, 0.0)), max(lag, 0.0))


@kernel
def _wanted(
    time: float, distance: float, speed: float, offset: float, plan: SpeedPlan, jerk: float
) -> float:
    """[m/s^2]. The first step is driven as it was decided; later ones are tracked."""
    steps, ahead = len(plan.accelerations), int((time + PREVIEW) / plan.step)
    lowest, highest = plan.speeds.min(), plan.speeds.max()
    if ahead == 0:
        wanted = plan.accelerations[0]
        if offset > 0 or wanted >= 0:  # braking is never weakened
            wanted -= offset / CATCHES_UP_IN
    else:
        wanted = plan.accelerations[ahead] if ahead < steps else 0.0
        wanted += (_planned_speed(time, plan) - speed) / CATCHES_UP_IN
    if lowest > 0:
        wanted = max(wanted, -_closing_in(speed - lowest, jerk))
    elif plan.speeds[min(ahead, steps)] == 0 and wanted <= 0 < speed:
        wanted = min(wanted, -1.0)  # a stop is finished, rather than neared ever more slowly
    wanted = min(wanted, _closing_in(highest - speed, jerk))
    needed = 0.0
    for there, limit in plan.limits if ahead else plan.limits[:0]:
        if there >= distance and speed > limit:
            needed = max(needed, (speed**2 - limit**2) / (2 * max(there - distance, speed)))
    if ahead >= steps:
        needed = max(needed, speed**2 / (2 * max(plan.room - distance, 0.01)))
    heeds = min(max((needed - NEEDS_SLOWING[0]) / (NEEDS_SLOWING[1] - NEEDS_SLOWING[0]), 0.0), 1.0)
    return wanted + heeds * min(-needed - wanted, 0.0)


@kernel
def _planned_speed(time: float, plan: SpeedPlan) -> float:
    step = int(time / plan.step)
    if step >= len(plan.accelerations):
        return plan.speeds[-1]
    first, last = plan.speeds[step], plan.speeds[step + 1]
    speed = first + plan.accelerations[step] * (time - step * plan.step)
    return min(max(speed, min(first, last)), max(first, last))


@kernel
def _easing(to_go: float, jerk: float) -> float:
    """[m/s^2] the most that can die away within `to_go` of speed."""
    return math.sqrt(2 * EASING * jerk * max(to_go, 0.0))


@kernel
def _closing_in(to_go: float, jerk: float) -> float:
    """Like `_easing`, but linear at the very end, so that it does not hunt around that speed."""
    return min(_easing(to_go, jerk), max(to_go, 0.0) / (5 * TICK))
