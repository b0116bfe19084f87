"""Whom the ego stays behind although they are not in its lane, and where it does not linger."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.prediction.ramps import ramp
from ccssp_planner.prediction.traffic import Traffic

PASSING_SIDES = {"any": 0, "left": 1, "right": -1}
JAM_SPEED = 60 / 3.6  # [m/s] a queue that is slower may be passed on either side
QUEUE_GAP = 60.0  # [m] between centres
CRAWLING = 5.0  # [m/s] and so may a single vehicle that is slower than this
OTHER_LANE = 1.9  # [m] between centres across the road
MERGES_WITHIN = (15.0, 90.0)  # [s], or [m], of the end of their lane: a driver needs letting in
LETTING_IN = 0.5  # of the cost of a short gap
BLIND_SPOT = (3.0, 6.0)  # [m] from the ego's nose to a neighbour's tail, where it comes into view
KEEPING_PACE = (0.8, 1.6)  # [m/s] of difference, from lingering to passing


class Deference(NamedTuple):
    """[body]. It counts as a leader while the ego heads for between `low` and `high`."""

    weight: Floats
    low: Floats  # [m] across the road
    high: Floats


def deference(
    ego: Ego, traffic: Traffic, to_end: Floats, bodies: int, config: PlannerConfig
) -> Deference:
    """`to_end` is how far each vehicle's lane goes on [m]."""
    passing = PASSING_SIDES[config.passing_side]
    return _deference(traffic.without_ids(), to_end, bodies, ego.station, ego.speed, passing)


@kernel
def _deference(
    traffic: Traffic, to_end: Floats, bodies: int, station: float, speed: float, passing: int
) -> Deference:
    weight, low, high = np.zeros((3, bodies))
    for one, lateral in enumerate(traffic.lateral):
        own = traffic.speed[one]
        soon = max(MERGES_WITHIN[0] * own, MERGES_WITHIN[1])
        if traffic.station[one] <= station or not traffic.follows_lanes[one]:
            continue
        if to_end[one] < soon:
            has_left = to_end[one] / max(own, CRAWLING) / 2  # [s] before they have to move over
            to_pass = traffic.station[one] - station + traffic.length[one]
            urgency = min(1 - to_end[one] / soon, LETTING_IN)
            weight[one] = urgency * ((speed - own) * has_left < to_pass)
            low[one], high[one] = lateral - 3 * OTHER_LANE, lateral + 3 * OTHER_LANE
        elif passing and not may_be_passed_on_either_side(traffic, one):
            weight[one] = 1.0
            low[one], high[one] = -np.inf, lateral - OTHER_LANE
            if passing < 0:
                low[one], high[one] = lateral + OTHER_LANE, np.inf
    return Deference(weight, low, high)


@kernel
def may_be_passed_on_either_side(traffic: Traffic, one: int) -> bool:
    """It crawls, or is in a slow queue."""
    queued = 0
    for other, speed in enumerate(traffic.speed):
        is_near = abs(traffic.station[other] - traffic.station[one]) < QUEUE_GAP
        in_lane = abs(traffic.lateral[other] - traffic.lateral[one]) < OTHER_LANE
        queued += speed < JAM_SPEED and is_near and in_lane
    return traffic.speed[one] < CRAWLING or (traffic.speed[one] < JAM_SPEED and queued > 1)


@kernel
def in_blind_spot(ahead: float, half_length: float, speed: float, closing: float) -> float:
    """From 0 to 1, for keeping pace just behind the shoulder of a neighbour who is so far `ahead`.

    In a queue, that cannot be helped.
    """
    is_there = ramp(ahead, (-BLIND_SPOT[0], 0.0)) * (1 - ramp(ahead - half_length, BLIND_SPOT))
    if not is_there:
        return 0.0
    flows = ramp(speed, (0.75 * JAM_SPEED, JAM_SPEED))
    return is_there * flows * (1 - ramp(abs(closing), KEEPING_PACE))
