"""Where a stack says to go, and the map that CARLA sends."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from ccssp_planner.errors import InputError
from ccssp_planner.planning import Planner
from ccssp_planner.stack.adapters import frame_of
from ccssp_planner.world import Road

GOAL_TYPE = "geometry_msgs/msg/PoseStamped"
OWN_ROUTE_TOPIC, OWN_ROUTE_TYPE = "route", "ccssp_planner/msg/Route"
ROUTE_TYPE = "autoware_planning_msgs/msg/LaneletRoute"
WORLD_INFO_TYPE = "carla_msgs/msg/CarlaWorldInfo"


class Destination(NamedTuple):
    x: float  # [m]; NaN takes the goal away
    y: float  # [m]
    lanelets: tuple[int, ...] = ()  # that the way should keep to


def read_destination(message: Any) -> Destination:
    """From a pose, from our own route, or from Autoware's, which may have no segments."""
    if hasattr(message, "lanelets"):
        return Destination(message.goal.x, message.goal.y, tuple(map(int, message.lanelets)))
    if not hasattr(message, "segments"):
        return Destination(message.pose.position.x, message.pose.position.y)
    lanelets = tuple(
        int(one.id)
        for segment in message.segments
        for one in (segment.preferred_primitive, *segment.primitives)
    )
    place = message.goal_pose.position
    return Destination(place.x, place.y, lanelets) if lanelets else Destination(math.nan, math.nan)


def send_to(planner: Planner, message: Any, frames: Sequence[str]) -> None:
    """`frames` are those that the road is taken to be in."""
    if (frame := frame_of(message)) not in ("", *frames):
        raise InputError(f"a goal in the frame {frame!r}; expected {frames[0]!r}")
    x, y, lanelets = read_destination(message)
    planner.goal = None if math.isnan(x) else (x, y)
    planner.via = frozenset(lanelets)


def road_of_world(opendrive: str) -> Road:
    from ccssp_planner.world.formats.opendrive_file import parse_opendrive

    return Road(*parse_opendrive(opendrive))
