"""What speaks for a lane change: how a vehicle moves, and the traffic around it."""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.prediction.neighbours import NOBODY, OWN, Neighbours
from ccssp_planner.prediction.traffic import Traffic

NEAR = 30.0  # [m] over which another vehicle's influence fades
CRAWLING = (2.0, 8.0)  # [m/s] between these, the same steering gives less lateral speed

# For one side. A model also clips each to the range that its data covers.
FEATURES = {
    "constant": "1",
    "offset": "from the lane's centre; 1 on the line",
    "lateral_speed": "[m/s] towards the line",
    "steering": "[m/s] what that would gain at 8 m/s, for a slower vehicle",
    "lateral_acceleration": "[m/s^2] towards the line",
    "drifting_out": "the offset, signed by the last seconds' drift",
    "moved_out": "the offset times the drift over 8 s [m]",
    "moved_before": "[m] beyond 1 m of drift over 25 s",
    "acceleration": "[m/s^2]",
    "leftwards": "1 for the left side, -1 for the right",
    "speed": "[10 m/s] below 15 m/s, as a negative number",
    "blocked": "1 with a vehicle alongside there",
    "slow_leader": "[m/s] by which a near leader is slower",
    "faster_lane": "[m/s] by which a near leader there is faster",
    "lane_ends": "1 where its own lane ends, fading over 100 m",
}
FEATURE_COUNT = len(FEATURES)
OFFSET, LATERAL_SPEED, STEERING = map(list(FEATURES).index, ("offset", "lateral_speed", "steering"))
FIRST_CONTEXT = list(FEATURES).index("leftwards")  # from here on, features outlast a deviation


class Places(NamedTuple):
    lane: Indices  # [vehicle], and then the ego's
    there: Flags  # [vehicle, (own lane, left, right)] whether the road has that lane here
    to_end: Floats  # [vehicle] [m] of its own lane
    centres: Floats  # [lane]
    lines: Floats


@kernel
def offset_of(lateral: float, goal: float, line: float) -> float:
    """1 on the `line`, and 0 as far from it as the `goal` beyond it is."""
    return 1 - abs(line - lateral) / abs(goal - line)


@kernel
def features_of(
    traffic: Traffic,
    places: Places,
    near: Neighbours,
    everyone: tuple[Floats, Floats],
    goals: Floats,
    able: Floats,
) -> Floats:
    """`everyone` is the stations and the speeds, which hold the ego too, as `near` does."""
    (stations, speeds), features = everyone, np.zeros((len(able), 2, FEATURE_COUNT))
    for pair in np.flatnonzero(able):
        one, side = int(pair) // 2, int(pair) % 2
        sign, speed = 1 - 2 * side, traffic.speed[one]
        line = places.lines[places.lane[one] + (sign > 0)]
        offset = offset_of(traffic.lateral[one], goals[one, 1 + side], line)
        slowness = CRAWLING[1] / min(max(speed, CRAWLING[0]), CRAWLING[1]) - 1
        sideways, out = sign * traffic.lateral_speed[one], max(offset, 0.0)
        ahead, behind = near.ahead[one, 1 + side], near.behind[one, 1 + side]
        nearest = min(_apart(stations, one, ahead), _apart(stations, one, behind))
        features[one, side] = (
            1.0,
            _clip(offset, 1),
            _clip(sideways, 2),
            _clip(sideways * slowness, 1),
            _clip(sign * traffic.lateral_acceleration[one], 0.15),
            out * math.tanh(3 * sign * traffic.drift[one]),
            out * _clip(sign * traffic.slow_drift[one], 2),
            max(_clip(sign * traffic.lasting_drift[one], 4) - 1, 0.0),
            _clip(traffic.mean_acceleration[one], 2),
            float(sign),
            min(max(speed, 0.0) - 15, 0.0) / 10,
            min(max(1.5 - nearest / 10, 0.0), 1.0),
            -_lead(stations, speeds, one, near.ahead[one, OWN]),
            _lead(stations, speeds, one, ahead),
            math.exp(-places.to_end[one] / 100),
        )
    return features


@leaf
def _apart(stations: Floats, one: int, other: int) -> float:
    return np.inf if other == NOBODY else abs(stations[other] - stations[one])


@leaf
def _lead(stations: Floats, speeds: Floats, one: int, leader: int) -> float:
    """[m/s] by which the leader is faster, fading with its distance."""
    return math.exp(-_apart(stations, one, leader) / NEAR) * _clip(speeds[leader] - speeds[one], 4)


@kernel
def _clip(value: float, most: float) -> float:
    return min(max(value, -most), most)
