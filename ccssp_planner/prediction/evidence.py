"""What speaks for a lane change: how a vehicle moves, and the traffic around it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.prediction.tracking import Traffic
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.scene import Vehicle

SIDES = np.array([1, -1], dtype=np.int32)  # left, right: the sign of their lateral direction
FULL_MOBILITY = 4.0  # [m/s] a slower vehicle is that much less likely to set off sideways
NEAR = 30.0  # [m] over which another vehicle's influence fades

# For one side. Each is clipped, so that traffic unlike the fitted one gives no wild odds.
FEATURES = {
    "constant": "1",
    "offset": "from the lane's centre; 1 on the line",
    "lateral_speed": "[m/s] towards the line",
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
FIRST_CONTEXT = list(FEATURES).index("leftwards")  # from here on, features outlast a deviation


class Evidence(NamedTuple):
    features: Floats  # [vehicle, side, feature]
    able: Floats  # [vehicle, side] 0 with no lane to change into, 1 at full mobility
    goals: (
        Floats  # [vehicle, (own lane, left, right)] centres; its own position where there is none
    )
    told: Floats  # [vehicle, side] probability of a change by another predictor; NaN without one


def gather(traffic: Traffic, road: Carriageway, ego: Sequence[float] | None = None) -> Evidence:
    """`ego` is the (station, lateral, speed) of one more vehicle that the others can see."""
    everyone = np.array([traffic.station, traffic.lateral, traffic.speed])
    if ego is not None:
        everyone = np.column_stack([everyone, ego])
    lanes = road.lane_at(everyone[1])
    own = lanes[: len(traffic.ids)]
    there = road.has_lane(
        own[:, np.newaxis] + np.array([0, 1, -1], np.int32), traffic.station[:, np.newaxis]
    )
    to_end = np.full(len(own), np.inf)
    for lane in range(road.lanes):
        for first, _ in reversed(road.gaps(lane).tolist()):
            to_end = np.where(
                (own == lane) & (traffic.station < first), first - traffic.station, to_end
            )
    motion = np.array([*traffic[2:9], traffic.follows_lanes, to_end])
    context = _context(everyone[0], everyone[2], lanes, road.lanes)
    features, able, goals = _features(motion, context, own, there, road.centres, road.lines)
    return Evidence(features, able, goals, np.full(able.shape, np.nan))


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


@kernel
def _context(station: Floats, speed: Floats, lane: Indices, lanes: int) -> Floats:
    """[vehicle, (own lane, left, right), (distance to the nearest, the leader's weighted lead)]."""
    context = np.zeros((len(lane), 3, 2))
    context[:, :, 0] = np.inf
    order = np.argsort(station)
    for rank, one in enumerate(order):
        if not -1 <= lane[one] <= lanes:
            continue
        for step in (1, -1):
            found = 0  # a bit for each of the three lanes
            for other in order[rank::step][1:]:
                apart = abs(station[other] - station[one])
                if apart > 5 * NEAR or found == 7:
                    break
                which = (lane[other] - lane[one]) % 3
                if abs(lane[other] - lane[one]) <= 1 and not found >> which & 1:
                    found |= 1 << which
                    context[one, which, 0] = min(context[one, which, 0], apart)
                    if step > 0:
                        context[one, which, 1] = math.exp(-apart / NEAR) * _clip(
                            speed[other] - speed[one], 4
                        )
    return context


@kernel
def _features(
    motion: Floats, context: Floats, lane: Indices, there: Flags, centres: Floats, lines: Floats
) -> tuple[Floats, Floats, Floats]:
    features = np.zeros((len(lane), 2, 13))
    able, goals = np.zeros((len(lane), 2)), np.empty((len(lane), 3))
    for one in range(len(lane)):
        lateral, speed, sideways, acceleration, drift, slow_drift, lasting, follows, to_end = (
            motion[:, one]
        )
        goals[one] = lateral
        if there[one, 0]:
            goals[one, 0] = centres[lane[one]]
        for side, sign in enumerate((1, -1)):
            if not there[one, 1 + side] or speed < -FULL_MOBILITY:
                continue
            goal, line = centres[lane[one] + sign], lines[lane[one] + (sign > 0)]
            offset = 1 - abs(line - lateral) / abs(goal - line)
            if offset < -1.6:  # beyond the next lane's width, so not on a ramp beside the road
                continue
            goals[one, 1 + side] = goal
            able[one, side] = min(math.hypot(speed, sideways) / FULL_MOBILITY, 1.0) * follows
            features[one, side] = (
                1.0,
                _clip(offset, 1),
                _clip(sign * sideways, 2),
                max(offset, 0.0) * math.tanh(3 * sign * drift),
                max(offset, 0.0) * _clip(sign * slow_drift, 2),
                max(_clip(sign * lasting, 4) - 1, 0.0),
                _clip(acceleration, 2),
                float(sign),
                min(max(speed, 0.0) - 15, 0.0) / 10,
                min(max(1.5 - context[one, 1 + side, 0] / 10, 0.0), 1.0),
                -context[one, 0, 1],
                context[one, 1 + side, 1],
                math.exp(-to_end / 100),
            )
    return features, able, goals


@kernel
def _clip(value: float, most: float) -> float:
    return min(max(value, -most), most)
