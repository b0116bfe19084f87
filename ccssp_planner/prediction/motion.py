"""Where each vehicle may be along the road: it keeps its speed, unless its leaders have a say."""

import functools
import math
import operator
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.prediction.driver_model import SPEEDS, DriverModel
from ccssp_planner.prediction.evidence import CARRIES_ON
from ccssp_planner.prediction.leaders import (
    GAP,
    HARDEST_BRAKING,
    LEADER_ACCELERATION,
    LEADER_SPEED,
    LEADERS,
)
from ccssp_planner.prediction.road_users import WRONG_WAY
from ccssp_planner.prediction.traffic import Traffic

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
    """[row, time] along the road."""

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


class Platoon(NamedTuple):
    """[member] a vehicle, then those ahead of it."""

    speed: Floats  # [m/s]
    own_rate: Floats  # [m/s^2] the acceleration that it was seen to have, as that fades
    fade: Floats  # [s] time constant
    fading: Floats  # the share that fades in a stride
    moved: Floats  # [m]
    gaps: Floats  # [m] to the next, at the start


_following_of = operator.attrgetter(*Following._fields)


def motion(
    traffic: Traffic,
    leaders: Floats,
    rows: tuple[Indices, Indices],
    model: DriverModel,
    times: Floats,
) -> Motion:
    """For `rows` of a vehicle and a hypothesis. Each follows the leaders of the lane it ends in."""
    scale = np.interp(np.abs(traffic.speed), SPEEDS, model.spread)
    scale += model.spread_per_acceleration * np.abs(traffic.acceleration)
    following = Following._make(map(float, _following_of(model)))
    growth = times**model.spread_growth
    return _motion(traffic.without_ids(), leaders, rows, following, scale, times, growth)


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
    rows: tuple[Indices, Indices],
    model: Following,
    scale: Floats,
    times: Floats,
    growth: Floats,
) -> Motion:
    """Drives each vehicle's platoon: the vehicle itself, then those ahead of it."""
    travel, least, spread, speeds = np.empty((4, len(rows[0]), len(times)))
    speed, own_rate, fade, fading, moved, gaps = np.empty((6, 1 + LEADERS))
    platoon = Platoon(speed, own_rate, fade, fading, moved, gaps)
    for row, one in enumerate(rows[0]):
        size, start, hypothesis = 1, traffic.speed[one], rows[1][row]
        speed[0], own_rate[0] = start, traffic.acceleration[one]
        for place in range(LEADERS if hypothesis != CARRIES_ON and start > WRONG_WAY else 0):
            if leaders[one, hypothesis, place, GAP] < np.inf:
                gaps[place] = leaders[one, hypothesis, place, GAP]
                speed[size] = max(leaders[one, hypothesis, place, LEADER_SPEED], 0.0)
                own_rate[size] = leaders[one, hypothesis, place, LEADER_ACCELERATION]
                size += 1
        for member in range(size):
            moved[member], fade[member] = 0.0, _fade(own_rate[member], model.acceleration_fade)
        now = followed = following_speed = stride = 0.0
        for k, time in enumerate(times):
            while now < time - 1e-9:
                if stride != min(LONGEST_STRIDE, time - now):
                    stride = min(LONGEST_STRIDE, time - now)
                    for member in range(size):
                        fading[member] = -math.expm1(-stride / fade[member])
                gained = _advance(size, platoon, model, stride)
                followed += (following_speed + gained / 2) * stride
                now, following_speed = now + stride, following_speed + gained
            travel[row, k], speeds[row, k] = moved[0], speed[0]
            braking = min(time, max(start, 0.0) / HARDEST_BRAKING)
            stopping = start * braking - HARDEST_BRAKING * braking**2 / 2
            least[row, k] = stopping + 2 * min(start, 0.0) * time - 3 * traffic.position_stddev[one]
            spread[row, k] = math.sqrt(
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
def _advance(size: int, platoon: Platoon, model: Following, stride: float) -> float:
    """Move a platoon on in place. Returns the speed that following gave its rearmost member."""
    (speed, own_rate, fade, fading, moved, gaps), gained = platoon, 0.0
    for member in range(size):  # from the rear, so that each reacts to where its leader was
        before, share = speed[member], fading[member]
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
