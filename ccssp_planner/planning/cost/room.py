"""Room at the side is a matter of degree: the ego keeps away from what it passes, or slows.

It wants a side gap that grows with the closing speed, by more for a vehicle than for a cone, and
by more again for a person.
"""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.risk.bodies import Bodies
from ccssp_planner.planning.risk.surroundings import Surroundings
from ccssp_planner.prediction.ramps import ramp
from ccssp_planner.prediction.road_users import LEAST_VEHICLE
from ccssp_planner.world.carriageway import Carriageway

THING, VEHICLE, PERSON = 0.025, 0.06, 0.12  # [m] of side gap for each m/s of closing speed
COMFORT = 0.7  # [m] more than that, which it moves over for but does not slow for
FROM_THE_LINE = 0.3  # [m] that its side keeps
NOTICES_WITHIN = (5.5, 7.0)  # [s] of passing
CHANGES_WITHIN = 2.0  # [s] of passing, from which another lane would not help
EDGES_OVER_AT, SETTLES_IN = 0.25, 0.5  # [m/s] at most, and [s]


class Room(NamedTuple):
    offset: float  # [m] to the left of its lane's centre, that the ego makes for
    speed: float  # [m/s] the most from which it can slow gently to what its side gaps allow
    losses: Floats  # [lane] [m/s] of the desired speed that it would have to give up there


def room_around(
    ego: Ego, lane: int, around: Surroundings, road: Carriageway, config: PlannerConfig
) -> Room:
    """For an ego that heads for that `lane`."""
    traffic, on_foot = around.traffic, around.evidence.steps_out.max(axis=1)
    per_speed = np.where(traffic.length < LEAST_VEHICLE[0], THING, VEHICLE)
    per_speed += on_foot * (PERSON - per_speed)
    passed = np.flatnonzero((traffic.existence > 0.5) & (traffic.is_sudden == 0)).astype(np.int32)
    places = road.centres.copy()
    if lane == ego.lane:
        places[lane] = ego.lateral
    most = max((road.widths[lane] - ego.width) / 2 - FROM_THE_LINE, 0.0)
    offset = _offset(around.bodies, passed, per_speed, ego.speed, road.centres[lane], most)
    now, level = _speeds(around.bodies, passed, per_speed, ego.speed, places, config.acceleration)
    return Room(offset, float(now[lane]), np.maximum(ego.desired_speed - level, 0.0))


def edged_towards(offset: float, last: float, elapsed: float) -> float:
    """[m] so that noise in the tracks does not reach the steering."""
    step = min(abs(offset - last) * min(elapsed / SETTLES_IN, 1.0), EDGES_OVER_AT * elapsed)
    return last + math.copysign(step, offset - last)


@kernel
def _passed_soon(bodies: Bodies, one: int, speed: float) -> float:
    """From 0 to 1. It fades in as the thing comes within notice, and out as the ego gets past."""
    s, half_length = bodies.s[one], bodies.half_length[one]
    seconds = (s - half_length) / max(speed - bodies.speed[one], 1.0)
    return min(1 - ramp(seconds, NOTICES_WITHIN), ramp(s, (-half_length, -half_length / 2)))


@kernel
def _offset(
    bodies: Bodies, passed: Indices, per_speed: Floats, speed: float, centre: float, most: float
) -> float:
    """The nearest to the centre that gives each its side gap, or else half-way between two.

    What blocks the lane is a leader. Only something that stands is worth squeezing by.
    """
    least_offset, most_offset = -math.inf, math.inf
    for one in passed:
        clearance = abs(bodies.d[one] - centre) - bodies.half_width[one]
        is_level, stands = bodies.s[one] < bodies.half_length[one], abs(bodies.speed[one]) < 1
        share = _passed_soon(bodies, one, speed)
        if share and (is_level or clearance + stands * most / 2 > 0):
            lacking = COMFORT + per_speed[one] * max(speed - bodies.speed[one], 0.0) - clearance
            lacking = min(lacking, share * lacking)
            if bodies.d[one] < centre:
                least_offset = max(least_offset, lacking)
            else:
                most_offset = min(most_offset, -lacking)
    offset = min(max(0.0, least_offset), most_offset)
    if least_offset > most_offset:
        offset = (least_offset + most_offset) / 2
    return min(max(offset, -most), most)


@kernel
def _speeds(
    bodies: Bodies,
    passed: Indices,
    per_speed: Floats,
    speed: float,
    places: Floats,
    slowing: float,
) -> tuple[Floats, Floats]:
    """[lane] [m/s] the most for now, and the most for when the ego is level with what is near."""
    now, level = np.full((2, len(places)), np.inf)
    for one in passed:
        gap, own = max(bodies.s[one] - bodies.half_length[one], 0.0), max(bodies.speed[one], 0.0)
        share = _passed_soon(bodies, one, speed)
        for lane in range(len(places) if share else 0):
            clearance = abs(bodies.d[one] - places[lane]) - bodies.half_width[one]
            if clearance > 0:
                closing = max(clearance, FROM_THE_LINE) / (share * per_speed[one])
                now[lane] = min(now[lane], own + math.sqrt(closing**2 + slowing * gap))
                if gap > (speed - own) * CHANGES_WITHIN:
                    level[lane] = min(level[lane], own + closing)
    return now, level
