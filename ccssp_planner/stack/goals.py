"""Where a stack says to go, and the map that CARLA sends."""

import math
from typing import Any

from ccssp_planner.errors import InputError
from ccssp_planner.planning import Planner
from ccssp_planner.stack.adapters import frame_of
from ccssp_planner.world import Road

GOAL_TYPE = "geometry_msgs/msg/PoseStamped"
ROUTE_TYPE = "autoware_planning_msgs/msg/LaneletRoute"
WORLD_INFO_TYPE = "carla_msgs/msg/CarlaWorldInfo"


def send_to(planner: Planner, message: Any) -> None:
    """A pose at NaN, or a route with no segments, takes the goal away."""
    frame, wanted = frame_of(message), planner.config.map_frame
    if frame not in ("", wanted):
        raise InputError(f"a goal in the frame {frame!r}; expected {wanted!r}")
    if is_route := hasattr(message, "segments"):
        place, is_given = message.goal_pose.position, bool(message.segments)
    else:
        place, is_given = message.pose.position, not math.isnan(message.pose.position.x)
    planner.goal = (place.x, place.y) if is_given else None
    if is_route:
        planner.via = frozenset(
            int(one.id)
            for segment in message.segments
            for one in (segment.preferred_primitive, *segment.primitives)
        )


def road_of_world(opendrive: str) -> Road:
    from ccssp_planner.world.formats.opendrive_file import parse_opendrive

    return Road(*parse_opendrive(opendrive))
