"""Who is ahead of each vehicle, in its own lane and in those that it could change to."""

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.prediction.neighbours import NOBODY, OWN, Neighbours
from ccssp_planner.prediction.road_users import WRONG_WAY
from ccssp_planner.prediction.traffic import Traffic

HARDEST_BRAKING = 9.0  # [m/s^2] what tyres allow
PUT_OFF = 3.0  # [m/s^2] a driver who needs less may not have begun to brake yet
LEADERS = 4  # ahead of each vehicle, through whom a queue reaches it
GAP, LEADER_SPEED, LEADER_ACCELERATION = range(3)


@kernel
def leaders_of(traffic: Traffic, near: Neighbours, leaves_lanes: Floats) -> Floats:
    """[vehicle, (own lane, left, right), leader, (GAP, ...)] nearest first, or an infinite gap.

    The ego ends a platoon, since what it will do is yet to be decided.
    """
    count = len(traffic.station)
    leaders = np.zeros((count, 3, LEADERS, 3))
    leaders[..., GAP] = np.inf
    for one, lane in np.ndindex(count, 3):
        follower = one
        for place in range(LEADERS):
            leader = near.ahead[follower, OWN if place else lane]
            if leader == NOBODY or leader >= count or traffic.speed[leader] < WRONG_WAY:
                break
            if traffic.existence[leader] < 0.5 or (place and leaves_lanes[follower] > 0.5):
                break
            apart = traffic.station[leader] - traffic.station[follower]
            gap = apart - (traffic.length[leader] + traffic.length[follower]) / 2
            leaders[one, lane, place, GAP] = gap
            leaders[one, lane, place, LEADER_SPEED] = traffic.speed[leader]
            leaders[one, lane, place, LEADER_ACCELERATION] = traffic.acceleration[leader]
            follower = leader
    return leaders


@kernel
def braking_not_done(traffic: Traffic, leaders: Floats) -> Floats:
    """[vehicle, side] [m/s^2] that its own lane needs, and the lane on that side does not."""
    unbraked, lacking = np.empty((len(leaders), 2)), np.empty(3)
    for one, speed in enumerate(traffic.speed):
        for lane in range(3):
            closing = max(speed - leaders[one, lane, 0, LEADER_SPEED], 0.0)
            needed = min(closing**2 / (2 * max(leaders[one, lane, 0, GAP], 0.5)), HARDEST_BRAKING)
            lacking[lane] = max(needed + min(traffic.acceleration[one], 0.0) - PUT_OFF, 0.0)
        for side in range(2):
            unbraked[one, side] = max(lacking[OWN] - lacking[1 + side], 0.0)
    return unbraked
