"""Where the ego is: on which carriageway, in which lane, and on which way to its goal."""

import math
from typing import NamedTuple

from ccssp_planner.motion.steering import Lateral
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.lattice.response import delivered, still_pending
from ccssp_planner.planning.memory import Memory
from ccssp_planner.planning.route.navigation import Directions, Goal, carriageway_for, directions
from ccssp_planner.world import Road, Vehicle
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.road import VERGE

REVERSING = 1.0  # [m/s] backwards along the lane; any slower counts as at rest
FACING_BACK = -0.5  # the cosine of the angle to the lane
SPEED_DIGITS = 6  # so that rounding errors do not decide which paths of the lattice merge
MOST_STDDEV = 3.0  # [m], [m/s] a larger error is no worse, and would only thin the risk out
AS_NEAR = 0.3  # [m] by which two carriageways may disagree on where a lane is


class Position(NamedTuple):
    """LanePositions for one vehicle."""

    station: float  # [m]
    lateral: float  # [m]
    speed: float  # [m/s]
    lateral_speed: float  # [m/s]
    heading: float  # [rad] of the lane


class Observed(NamedTuple):
    position: Position
    fault: str  # why the ego is in no lane
    directions: Directions


def observe(
    memory: Memory,
    time: float,
    vehicle: Vehicle,
    road: Road,
    goal: Goal | None,
    via: frozenset[int],
) -> tuple[Memory, Observed]:
    """Of the carriageways that hold the ego, it takes the one that follows its way furthest."""
    index = road.carriageway_of(vehicle, memory.carriageway)
    memory, position, outside = _placed_on(index, memory, vehicle, road)
    found = directions(memory.trip, goal, via, time, road, memory.place)
    if found.way:
        heading_for = memory.place._replace(lane=memory.target_lane)
        if (better := carriageway_for(road, found.way, heading_for)) != index:
            moved, placed, aside = _placed_on(better, memory, vehicle, road)
            if aside <= max(outside, 0.0) + AS_NEAR:  # its lane may begin a moment later
                memory, position, outside = moved, placed, aside
    trip = found.trip if outside <= VERGE else memory.trip
    memory = memory._replace(seen=time, speed=abs(position.speed), trip=trip)
    return memory, Observed(position, _fault(vehicle, position, outside), found)


def ego_of(
    memory: Memory,
    time: float,
    vehicle: Vehicle,
    position: Position,
    steering: Lateral,
    road: Carriageway,
    config: PlannerConfig,
) -> Ego:
    """`steering` is how the start of its trajectory lies across the lane that it heads for."""
    desired = min(
        road.allowed_speed(lane, memory.station, config.acceleration / 2, config.bend_acceleration)
        for lane in {memory.lane, memory.target_lane}
    )
    desired = desired if config.desired_speed < 0 else min(desired, config.desired_speed)
    elapsed, last = time - memory.planned, None
    if 0 < elapsed <= _in_force(config):
        last = delivered(memory.acceleration, memory.acceleration_before, elapsed, config)
    commands = () if last is None else (*memory.pending, (elapsed, last))
    return Ego(
        station=memory.station,
        lateral=position.lateral,
        speed=round(max(position.speed, 0.0), SPEED_DIGITS),
        lateral_speed=position.lateral_speed,
        lateral_acceleration=steering.bend * position.speed**2,
        nose=_nose(vehicle, position),
        lane=memory.lane,
        length=float(vehicle.length),
        width=float(vehicle.width),
        position_stddev=min(float(vehicle.position_stddev), MOST_STDDEV),
        speed_stddev=min(float(vehicle.speed_stddev), MOST_STDDEV),
        last_acceleration=last,
        pending=still_pending(commands, config.reaction_time),
        desired_speed=round(desired, SPEED_DIGITS),
    )


def _nose(vehicle: Vehicle, position: Position) -> float:
    """[m] by which the front is to the left of the centre. A heading may be either way round."""
    turn = 0.0 if vehicle.heading is None else vehicle.heading - position.heading
    return math.copysign(1.0, math.cos(turn)) * math.sin(turn) * vehicle.length / 2


def _position(vehicle: Vehicle, road: Carriageway) -> Position:
    return Position._make(values.item() for values in road.locate([vehicle]))


def _placed_on(
    index: int, memory: Memory, vehicle: Vehicle, road: Road
) -> tuple[Memory, Position, float]:
    """Also how far off that carriageway the ego is [m]."""
    lanes, commitment = road.carriageways[index], memory.commitment
    position = _position(vehicle, lanes)
    lane, outside = lanes.nearest_lane(position.station, position.lateral)
    if memory.carriageway not in (None, index):
        left_behind = road.carriageways[memory.place.carriageway]
        before = _position(vehicle, left_behind)
        was_in, _ = left_behind.nearest_lane(before.station, before.lateral)
        commitment = commitment.renumbered(lane - was_in, lanes.lanes)
    memory = memory._replace(
        carriageway=index, station=position.station, lane=lane, commitment=commitment
    )
    return memory, position, outside


def _fault(vehicle: Vehicle, position: Position, outside: float) -> str:
    if outside > VERGE:
        return f"the ego is {outside:.1f} m off the road"
    heading = position.heading if vehicle.heading is None else vehicle.heading
    faces_back = math.cos(heading - position.heading) < FACING_BACK
    if position.speed < -REVERSING or (faces_back and position.speed < REVERSING):
        return "the ego faces or drives the wrong way"
    return ""


def _in_force(config: PlannerConfig) -> float:
    """[s] for which a command is taken to hold."""
    return max(config.input_timeout, 1.5 / config.rate)
