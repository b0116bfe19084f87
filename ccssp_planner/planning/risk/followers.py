"""A driver behind the ego avoids it, unless they respond too late. That time is log-normal."""

import math

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.planning.risk.bodies import Bodies
from ccssp_planner.planning.risk.evasion import Physics, distance_driven
from ccssp_planner.planning.risk.overlap import chance


@kernel
def responds_later(seconds: float, response_time: float, spread: float) -> float:
    """That a driver who has so long fails to respond."""
    return chance(-math.log(seconds / response_time), spread) if seconds > 0 else 1.0


@kernel
def time_to_respond(
    first: tuple[float, float], last: tuple[float, float], since: float, braking: float
) -> float:
    """[s] that a follower has, from when it begins to gain until it must be `braking`.

    `first` and `last` are the (gap, closing speed) at two times that are `since` apart, for a
    follower who never responds. With a gap g and a closing speed c it has g - c^2 / (2 braking) to
    spare. The ego is taken to have slowed at one rate, for as long as it takes to lose that gap.
    """
    spare_first = first[0] - first[1] ** 2 / (2 * braking)
    spare_last = last[0] - last[1] ** 2 / (2 * braking)
    if spare_first <= 0 or last[1] <= 0:
        return math.inf if spare_first > 0 else 0.0
    gaining_for = min(max(2 * (first[0] - last[0]) / (first[1] + last[1]), 0.0), since)
    if spare_last >= 0:
        return gaining_for + spare_last / last[1]
    power = min((first[1] + last[1]) / (2 * last[1]), 1.0)  # 1 at a steady closing speed
    return float(gaining_for * (spare_first / (spare_first - spare_last)) ** power)


@leaf
def fill_yielding(travel: Floats, responds: float, physics: Physics, yielding: Floats) -> None:
    """The `travel` of a driver who brakes in earnest from the tick `responds` on."""
    start, tick_time = min(math.ceil(responds), len(travel) - 2), physics.clock.tick
    speed = max(travel[start + 1] - travel[start], 0.0) / tick_time
    rate = physics.assumed.emergency_braking
    slows_for = speed / rate
    for tick in range(start + 1):
        yielding[tick] = travel[tick]
    for tick in range(start + 1, len(travel)):
        time = (tick - start) * tick_time
        braked = distance_driven(speed, 0.0, rate, slows_for, time)
        yielding[tick] = min(travel[tick], travel[start] + braked)


def nearest_follower(bodies: Bodies, d: float) -> int | None:
    """The body that is next behind an ego at `d`, in its path."""
    follows = (np.abs(bodies.d - d) < bodies.half_width) & (bodies.s < -bodies.half_length)
    behind = np.where(follows & (bodies.existence > 0.5), bodies.s + bodies.half_length, -np.inf)
    return int(behind.argmax()) if behind.max() > -np.inf else None


def gap_behind(bodies: Bodies, follower: int | None) -> float:
    """[m]"""
    return (
        math.inf if follower is None else float(-bodies.s[follower] - bodies.half_length[follower])
    )


def hit_from_behind(bodies: Bodies, follower: int | None, physics: Physics) -> float:
    """That the ego's follower would hit it, if it now braked fully to a stop."""
    if follower is None or (speed := float(bodies.speed[follower])) < 0.1:
        return 0.0
    room = gap_behind(bodies, follower) + physics.speed**2 / (2 * physics.braking)
    seconds = room / speed - speed / (2 * physics.assumed.emergency_braking)
    return responds_later(seconds, physics.response_time, float(bodies.response_spread[follower]))
