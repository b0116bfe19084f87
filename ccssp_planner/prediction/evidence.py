"""What speaks for a lane change or for slowing: how a vehicle moves, and the traffic around it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.prediction.neighbours import NOBODY, OWN, Neighbours, find_neighbours
from ccssp_planner.prediction.traffic import Traffic
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.scene import Vehicle

SIDES = np.array([1, -1], dtype=np.int32)  # left, right: the sign of their lateral direction
NEAR = 30.0  # [m] over which another vehicle's influence fades
WRONG_WAY = -4.0  # [m/s]
CRAWLING = (2.0, 8.0)  # [m/s] between these, the same steering gives less lateral speed
LEAST_VEHICLE = (1.5, 0.5)  # [m] a smaller box at rest, such as a cone, stays where it is
LEADERS = 4  # ahead of each vehicle, through whom a queue reaches it
GAP, LEADER_SPEED, LEADER_ACCELERATION = range(3)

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


class Evidence(NamedTuple):
    features: Floats  # [vehicle, side, feature]
    clean: Floats  # [vehicle] as in Traffic
    able: Floats  # [vehicle, side] 1 if it can change lane that way, else 0
    goals: Floats  # [vehicle, (own lane, left, right)] centres; where there is none, its position
    told: Floats  # [vehicle, side] probability of a change by another predictor; NaN without one
    leaders: Floats  # [vehicle, leader, (GAP, ...)] nearest first; an infinite gap for none
    to_end: Floats  # [vehicle] [m] of its lane


def gather(traffic: Traffic, road: Carriageway, ego: Sequence[float] | None = None) -> Evidence:
    """`ego` is the (station, lateral, speed) of one more vehicle that the others can see."""
    everyone = np.array([traffic.station, traffic.lateral, traffic.speed])
    station, lateral, speed = everyone if ego is None else np.column_stack([everyone, ego])
    lanes = road.lane_at(lateral)
    own = lanes[: len(traffic.ids)]
    there = road.has_lane(
        own[:, np.newaxis] + np.array([0, 1, -1], np.int32), traffic.station[:, np.newaxis]
    )
    to_end = np.full(len(own), np.inf)
    for lane in range(road.lanes):
        if len(gaps := road.walls(lane)):
            ends = np.append(gaps[:, 0], np.inf)
            ahead = ends[ends.searchsorted(traffic.station, side="right")] - traffic.station
            to_end = np.where(own == lane, ahead, to_end)
    columns, near = traffic.without_ids(), find_neighbours(station, lanes)
    places = Places(own, there, to_end, road.centres, road.lines)
    features, able, goals = _features(columns, places, near, station, speed)
    told = np.full(able.shape, np.nan)
    return Evidence(features, traffic.clean, able, goals, told, _leaders(columns, near), to_end)


def with_destinations(
    evidence: Evidence, traffic: Traffic, vehicles: Sequence[Vehicle], road: Carriageway
) -> Evidence:
    """Count the confidence of each predicted path for the side that it ends on."""
    ends = [(i, *end) for i, v in enumerate(vehicles) for end in v.destinations]
    table = np.array(ends, dtype=float).reshape(-1, 4)
    table = table[(np.abs(table) < 1e9).all(axis=1) & (table[:, 1] > 0)]
    owner, told = table[:, 0].astype(int), np.zeros(evidence.able.shape)
    lateral = road.locate_states(np.pad(table[:, 2:], ((0, 0), (0, 2)))).lateral
    moved = np.sign(road.lane_at(lateral) - road.lane_at(traffic.lateral[owner]))
    np.add.at(told, owner, table[:, 1:2] * (moved[:, np.newaxis] == SIDES))
    total = np.bincount(owner, table[:, 1], len(told))[:, np.newaxis]
    return evidence._replace(told=told / np.where(total > 0, total, np.nan))


class Places(NamedTuple):
    lane: Indices  # [vehicle]
    there: Flags  # [vehicle, (own lane, left, right)] whether the road has that lane here
    to_end: Floats  # [vehicle] [m] of its own lane
    centres: Floats  # [lane]
    lines: Floats


@kernel
def _leaders(traffic: Traffic, near: Neighbours) -> Floats:
    """The ego ends a platoon, since what it will do is yet to be decided."""
    count = len(traffic.station)
    leaders = np.zeros((count, LEADERS, 3))
    leaders[:, :, GAP] = np.inf
    for one in range(count):
        follower = one
        for place in range(LEADERS):
            leader = near.ahead[follower, OWN]
            if leader == NOBODY or leader >= count or traffic.speed[leader] < WRONG_WAY:
                break
            if traffic.existence[leader] < 0.5 or not traffic.follows_lanes[follower]:
                break
            apart = traffic.station[leader] - traffic.station[follower]
            own = leaders[one, place]
            own[GAP] = apart - (traffic.length[leader] + traffic.length[follower]) / 2
            own[LEADER_SPEED] = traffic.speed[leader]
            own[LEADER_ACCELERATION] = traffic.acceleration[leader]
            follower = leader
    return leaders


@kernel
def _features(
    traffic: Traffic, places: Places, near: Neighbours, stations: Floats, speeds: Floats
) -> tuple[Floats, Floats, Floats]:
    """`stations` and `speeds` hold the ego too, as `near` does."""
    count = len(places.lane)
    features = np.zeros((count, 2, FEATURE_COUNT))
    able, goals = np.zeros((count, 2)), np.empty((count, 3))
    for one, lane in enumerate(places.lane):
        lateral, speed = traffic.lateral[one], traffic.speed[one]
        goals[one] = lateral
        if places.there[one, OWN]:
            goals[one, OWN] = places.centres[lane]
        is_small = traffic.length[one] < LEAST_VEHICLE[0] or traffic.width[one] < LEAST_VEHICLE[1]
        if speed < WRONG_WAY or (is_small and abs(speed) < CRAWLING[0]):
            continue
        slowness = CRAWLING[1] / min(max(speed, CRAWLING[0]), CRAWLING[1]) - 1
        for side, sign in enumerate((1, -1)):
            if not places.there[one, 1 + side]:
                continue
            goal, line = places.centres[lane + sign], places.lines[lane + (sign > 0)]
            offset = 1 - abs(line - lateral) / abs(goal - line)
            if offset < -1.6:  # beyond the next lane's width, so not on a ramp beside the road
                continue
            goals[one, 1 + side], able[one, side] = goal, traffic.follows_lanes[one]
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
                _clip(traffic.acceleration[one], 2),
                float(sign),
                min(max(speed, 0.0) - 15, 0.0) / 10,
                min(max(1.5 - nearest / 10, 0.0), 1.0),
                -_lead(stations, speeds, one, near.ahead[one, OWN]),
                _lead(stations, speeds, one, ahead),
                math.exp(-places.to_end[one] / 100),
            )
    return features, able, goals


@kernel
def _apart(stations: Floats, one: int, other: int) -> float:
    return np.inf if other == NOBODY else abs(stations[other] - stations[one])


@kernel
def _lead(stations: Floats, speeds: Floats, one: int, leader: int) -> float:
    """[m/s] by which the leader is faster, fading with its distance."""
    return math.exp(-_apart(stations, one, leader) / NEAR) * _clip(speeds[leader] - speeds[one], 4)


@kernel
def _clip(value: float, most: float) -> float:
    return min(max(value, -most), most)
