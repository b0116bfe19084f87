"""Getting into a dense lane: match its speed, pick a gap, signal, and read the driver's answer.

All of it reaches the solver as a desired speed, a cost on staying, and a driver to branch on.
Whether and when the ego moves over is the solver's choice, within the bound.
"""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.route.mandatory_changes import LEAST_SHARE
from ccssp_planner.prediction.surprises import Surprises
from ccssp_planner.prediction.traffic import Traffic
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.leeway import Leeway

WINDOW = (70.0, 110.0)  # [m] behind and ahead, in which the other lane is judged
LAST_CALL = 12.0  # [s] before the lane must be left, when it begins beside any traffic
TIGHT = (0.65, 0.9)  # of a roomy gap: a usual gap that takes all of merge_time, and LAST_CALL
LEAST_PACE = 5.0  # [m/s] at which those times are turned into distances
NOTICES = 60.0  # [m] behind the ego, within which a driver sees its signal
ROOMY = 1.3  # times the gap that the ego keeps, beyond its length: no favour is needed for that
FRONT_SHARE = 0.85  # of the gap that it keeps, which it leaves ahead before it moves over
SHOWS_TAIL = 1.5  # [m] ahead of the driver whom it asks
CLOSES_IN = 3.0  # [s] time constant with which it makes for its place
# [m/s] by which it drops back to the next gap: a share of the lane's speed, within limits. The
# share doubles as the lane runs out.
DROPS_BY, LEAST_DROP, MOST_DROP = 0.17, 2.0, 7.0
CREEPS_AT = 1.5  # [m/s] on towards the lane's end, unless somebody is giving way
OVERTAKES_WITHIN, OVERTAKES_AT = 30.0, 2.0  # [m], [m/s] faster, to a roomy gap further ahead

# One who gives way opens the gap at this rate [m/s^2] once they have responded, up to this [m/s].
OPENS_AT, OPENS_UP_TO = 1.0, 1.4
SPEED_DOUBT = 0.4  # [m/s] standard deviation of that, whether they give way or not
REFUSED, GRANTED = 0.1, 0.7  # beliefs
PATIENCE = 8.0  # [s] of asking before the warning


class Negotiation(NamedTuple):
    """What is kept between cycles."""

    side: int = 0  # +1 left, -1 right; 0 if there is none
    began: float = 0.0  # [s]
    driver: str = ""  # who is being asked
    asked_at: float = 0.0  # [s]


class Request(NamedTuple):
    """To the driver behind the chosen gap."""

    driver: str
    belief: float  # that they give way
    responds_in: float  # [s]
    shows_in: float  # [s] until the answer can be read


class Merge(NamedTuple):
    negotiation: Negotiation = Negotiation()
    speed: float = math.inf  # [m/s] the most that the ego wants
    request: Request | None = None
    warning: str = ""


class _Column(NamedTuple):
    """The vehicles in the other lane, rearmost first."""

    vehicle: Indices
    tail: Floats  # [m] where the ego's centre would be with its nose at their tail
    nose: Floats  # [m] likewise with its tail at their nose
    speed: Floats


def plan_merge(
    last: Negotiation,
    time: float,
    ego: Ego,
    traffic: Traffic,
    road: Carriageway,
    leeway: Leeway,
    surprises: Surprises,
    config: PlannerConfig,
) -> Merge:
    side, left = int(leeway.side[ego.lane]), float(leeway.distance[ego.lane])
    if not side or not road.crossings(ego.station, 0.0)[ego.lane, (1 - side) // 2]:
        return Merge()
    column = _column(ego, traffic, road, ego.lane + side, WINDOW[1])
    negotiation = last if last.side == side else Negotiation(side, time)
    if not len(column.vehicle):
        is_due = left < LAST_CALL * max(ego.speed, LEAST_PACE)
        is_due &= road.crossings(ego.station, left - ego.length)[ego.lane, (1 - side) // 2]
        return Merge(negotiation._replace(began=time, driver="")) if is_due else Merge()
    flow = max(float(np.median(column.speed)), 0.0)
    roomy = ROOMY * (config.standstill_gap + config.time_headway * flow)
    gaps = column.tail[1:] - column.nose[:-1]
    tightness = float(np.median(gaps)) / roomy if len(gaps) >= 2 else 1.0
    is_dense, pace = tightness < 1, max(flow, LEAST_PACE)
    if is_dense and last.side != side:
        in_sight = _column(ego, traffic, road, ego.lane + side, config.sensor_range)
        is_dense = _metres_to_room(in_sight, roomy, flow, ego, config) + LAST_CALL * pace > left
    seconds = float(np.interp(tightness if is_dense else 1, TIGHT, (config.merge_time, LAST_CALL)))
    zone = pace * seconds
    least = CREEPS_AT
    if road.to_end(ego.lane, ego.station) > left + zone:  # its lane goes on: do not block it
        least = LEAST_SHARE * float(road.speed_limits(ego.lane, ego.station, math.inf)[0])
        least = max(min(least, flow - LEAST_DROP), CREEPS_AT) if is_dense else least
    if left > zone and last.side != side:
        matching = math.sqrt(flow**2 + config.acceleration * (left - zone))
        return Merge(speed=max(matching, least) if is_dense else math.inf)

    ahead = _gap_to_make_for(column, roomy, ego.desired_speed)
    request, is_short = None, 0 < ahead < len(column.vehicle) and gaps[ahead - 1] < roomy
    if ahead and -NOTICES < column.nose[ahead - 1] < 0:
        if (name := traffic.ids[column.vehicle[ahead - 1]]) != negotiation.driver:
            negotiation = negotiation._replace(driver=name, asked_at=time)
        request = _request(name, column, ahead, ego, time - negotiation.asked_at, surprises)
    belief = request.belief if request else surprises.give_way_share
    speed = _speed_for_gap(column, ahead, is_short and belief < REFUSED, 1 - left / zone, config)
    if belief < GRANTED:
        speed = max(speed, least)
    warning = ""
    if time - negotiation.began > PATIENCE and belief < GRANTED:
        lane = road.number(ego.lane + side, ego.station)
        warning = (
            f"nobody in lane {lane} gives way, so the ego keeps signalling and waits for a gap"
        )
    return Merge(negotiation, max(speed, 0.0), request, warning)


def _column(ego: Ego, traffic: Traffic, road: Carriageway, lane: int, reach: float) -> _Column:
    ahead = traffic.station - ego.station
    is_near = (ahead > -WINDOW[0]) & (ahead < reach) & (traffic.existence > 0.5)
    own = np.flatnonzero(is_near & (road.lane_at(traffic.lateral) == lane))
    own = own[ahead[own].argsort()]
    half = (traffic.length[own] + ego.length) / 2
    return _Column(own.astype(np.int32), ahead[own] - half, ahead[own] + half, traffic.speed[own])


def _metres_to_room(
    column: _Column, roomy: float, flow: float, ego: Ego, config: PlannerConfig
) -> float:
    """That the ego must drive to reach a roomy gap ahead, or the column's head if in sight."""
    gaps = np.append(column.tail[1:], config.sensor_range) - column.nose
    places = column.nose[(gaps >= roomy) & (column.nose > 0)]
    pace = min(ego.desired_speed, ego.speed + 2 * OVERTAKES_AT)
    if not len(places) or pace < flow + OVERTAKES_AT:
        return math.inf
    return pace * float(places[0] + roomy / 2) / (pace - flow)


def _gap_to_make_for(column: _Column, roomy: float, desired_speed: float) -> int:
    """The place in the column of the vehicle ahead of it; past the last for the open road.

    It is the gap whose driver can see the signal, unless a roomy one is a little further on.
    """
    beside = int(column.nose.searchsorted(0.0))
    for ahead in range(beside, len(column.vehicle) + 1):
        if ahead > beside and (
            column.nose[ahead - 1] > OVERTAKES_WITHIN
            or desired_speed < column.speed[ahead - 1] + OVERTAKES_AT
        ):
            break
        is_open = ahead in (0, len(column.vehicle))
        if is_open or column.tail[ahead] - column.nose[ahead - 1] >= roomy:
            return ahead
    return beside


def _request(
    driver: str, column: _Column, ahead: int, ego: Ego, asked_for: float, surprises: Surprises
) -> Request:
    """Bayes's rule, on how fast the gap opens. It is never final: a driver may respond late."""
    front = column.speed[ahead] if ahead < len(column.vehicle) else ego.speed
    opening = min(float(front - column.speed[ahead - 1]), 2 * OPENS_UP_TO)
    expected = min(OPENS_AT * max(asked_for - surprises.response_time, 0.0), OPENS_UP_TO)
    evidence = (opening - expected / 2) * expected / SPEED_DOUBT**2
    prior = min(max(surprises.give_way_share, 0.02), 0.98)
    belief = prior / (prior + (1 - prior) * math.exp(-max(evidence, -30.0)))
    responds_in = max(surprises.response_time - asked_for, 0.0)
    shows_in = surprises.response_time + 1 / OPENS_AT - asked_for
    return Request(driver, belief, responds_in, shows_in)


def _speed_for_gap(
    column: _Column, ahead: int, is_refused: bool, urgency: float, config: PlannerConfig
) -> float:
    """[m/s] that brings the ego to its place behind the gap's front, or back to the next gap."""
    if ahead == len(column.vehicle):
        return math.inf
    front = max(float(column.speed[ahead]), 0.0)
    drop = min(max(DROPS_BY * front * (1 + min(max(urgency, 0.0), 1.0)), LEAST_DROP), MOST_DROP)
    if is_refused:
        return front - drop
    place = column.tail[ahead] - FRONT_SHARE * (config.standstill_gap + config.time_headway * front)
    if ahead:
        place = max(place, column.nose[ahead - 1] + SHOWS_TAIL)
    return front + max(float(place) / CLOSES_IN, -drop)
