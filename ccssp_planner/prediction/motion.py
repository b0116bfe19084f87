"""Where each vehicle may be along the road: it keeps its speed, unless its leaders have a say."""

import functools
import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.prediction.driver_model import SPEEDS, DriverModel
from ccssp_planner.prediction.evidence import (
    GAP,
    LEADER_ACCELERATION,
    LEADER_SPEED,
    LEADERS,
    WRONG_WAY,
)
from ccssp_planner.prediction.traffic import Traffic

HARDEST_BRAKING = 9.0  # [m/s^2] what tyres allow
HARD_BRAKING = 2.0  # [m/s^2] beyond this it is no noise, which most recorded acceleration is
HARD_BRAKING_FADE = 5.0  # [s] time constant of that part
MUST_BRAKE = (1.0, 2.0)  # [m/s^2] needed: a driver begins to at the first, and does from the second
GAP_AT_REST = 2.0  # [m]
MOST_MATCHED = 4.0  # [m/s] of a difference in speed; beyond that, a driver overtakes or brakes
UNSUPPORTED = 5.0  # [m/s] above follow_up_to, by when the fitted following has faded out
LONGEST_STRIDE = 0.5  # [s] of the integration
POSITION_NOISE = 0.1  # [m] standard deviation of a measured position
ERROR_RANGE = 12.0  # standard deviations beyond which an error counts as impossible
ERROR_SAMPLES = 2049


class Motion(NamedTuple):
    """[vehicle, time] along the road."""

    travel: Floats  # expected distance from here [m]
    least_travel: Floats  # under the hardest braking [m]
    spread: Floats  # standard deviation of the distance [m]
    speed: Floats  # expected [m/s]


class Following(NamedTuple):
    """The DriverModel's numbers of the same names."""

    acceleration_fade: float
    follow_rate: float
    follow_reach: float
    follow_up_to: float
    spread_per_following: float


def motion(traffic: Traffic, leaders: Floats, model: DriverModel, times: Floats) -> Motion:
    scale = np.interp(np.abs(traffic.speed), SPEEDS, model.spread)
    scale += model.spread_per_acceleration * np.abs(traffic.acceleration)
    following = Following._make(float(getattr(model, name)) for name in Following._fields)
    growth = times**model.spread_growth
    return _motion(traffic.without_ids(), leaders, following, scale, times, growth)


@functools.cache
def error_distribution(tail: float) -> Floats:
    """The Student t distribution function at unit variance, sampled over +-ERROR_RANGE."""
    edges = np.linspace(-ERROR_RANGE, ERROR_RANGE, ERROR_SAMPLES)
    density = (1 + ((edges[1:] + edges[:-1]) / 2) ** 2 / (tail - 2)) ** (-(tail + 1) / 2)
    cumulative = np.concatenate([[0.0], np.cumsum(density)])
    return cumulative / cumulative[-1]


@kernel
def _motion(
    traffic: Traffic,
    leaders: Floats,
    model: Following,
    scale: Floats,
    times: Floats,
    growth: Floats,
) -> Motion:
    """Drives each vehicle's platoon: the vehicle itself, then those ahead of it."""
    travel, least, spread, speeds = np.empty((4, len(traffic.speed), len(times)))
    speed, own_rate, fade, moved = np.empty((4, 1 + LEADERS))
    for one, start in enumerate(traffic.speed):
        size = 1
        speed[0], own_rate[0] = start, traffic.acceleration[one]
        while size <= LEADERS and leaders[one, size - 1, GAP] < np.inf and start > WRONG_WAY:
            speed[size] = max(leaders[one, size - 1, LEADER_SPEED], 0.0)
            own_rate[size] = leaders[one, size - 1, LEADER_ACCELERATION]
            size += 1
        for member in range(size):
            moved[member], fade[member] = 0.0, _fade(own_rate[member], model.acceleration_fade)
        now = followed = following_speed = 0.0
        for k, time in enumerate(times):
            while now < time - 1e-9:
                stride = min(LONGEST_STRIDE, time - now)
                gaps = leaders[one, :, GAP]
                gained = _advance(size, speed, own_rate, fade, moved, gaps, model, stride)
                followed += (following_speed + gained / 2) * stride
                now, following_speed = now + stride, following_speed + gained
            travel[one, k], speeds[one, k] = moved[0], speed[0]
            braking = min(time, max(start, 0.0) / HARDEST_BRAKING)
            stopping = start * braking - HARDEST_BRAKING * braking**2 / 2
            least[one, k] = stopping + 2 * min(start, 0.0) * time - 3 * traffic.position_stddev[one]
            spread[one, k] = math.sqrt(
                POSITION_NOISE**2
                + traffic.position_stddev[one] ** 2
                + (traffic.speed_stddev[one] * time) ** 2
                + (scale[one] * growth[k]) ** 2
                + (model.spread_per_following * followed) ** 2
            )
    return Motion(travel, least, spread, speeds)


@kernel
def _fade(acceleration: float, usual: float) -> float:
    """[s] the time constant with which a vehicle's own acceleration dies away."""
    hard = 1 + HARD_BRAKING / acceleration if acceleration < -HARD_BRAKING else 0.0
    return usual + hard * max(HARD_BRAKING_FADE - usual, 0.0)


@leaf
def _advance(
    size: int,
    speed: Floats,
    own_rate: Floats,
    fade: Floats,
    moved: Floats,
    gaps: Floats,
    model: Following,
    stride: float,
) -> float:
    """Move a platoon on in place. Returns the speed that following gave its rearmost member."""
    gained = 0.0
    for member in range(size):  # from the rear, so that each reacts to where its leader was
        before, share = speed[member], -math.expm1(-stride / fade[member])
        own = own_rate[member] * fade[member] * share
        own_rate[member] *= 1 - share
        change = own
        if member + 1 < size:
            gap = gaps[member] + moved[member + 1] - moved[member]
            pull = stride * _following(before, gap, speed[member + 1], model)
            # Braking that is seen already is the answer to that leader, not more on top of it.
            change = min(own, pull) if own < 0 and pull < 0 else own + pull
        if member == 0:
            gained = change - own
        speed[member] = max(before + change, min(before, 0.0))
        rolls = stride if speed[member] or not change else stride * before / -change
        moved[member] += (before + speed[member]) / 2 * rolls
    return gained


@kernel
def _following(speed: float, gap: float, leader_speed: float, model: Following) -> float:
    """[m/s^2] A driver drifts to a near leader's speed, and brakes in time."""
    room = gap - GAP_AT_REST
    supported = min(max(1 - (speed - model.follow_up_to) / UNSUPPORTED, 0.0), 1.0)
    lead = min(max(leader_speed - speed, -MOST_MATCHED), MOST_MATCHED)
    rate = supported * math.exp(-max(room, 0.0) / model.follow_reach) * model.follow_rate * lead
    needed = max(speed - leader_speed, 0.0) ** 2 / (2 * max(room, 0.5))
    urgency = min(max((needed - MUST_BRAKE[0]) / (MUST_BRAKE[1] - MUST_BRAKE[0]), 0.0), 1.0)
    return max(rate + urgency * min(-needed - rate, 0.0), -HARDEST_BRAKING)
