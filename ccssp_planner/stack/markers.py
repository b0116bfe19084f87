"""A cycle as RViz markers."""

import itertools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ccssp_planner.planning import Decision, Status
from ccssp_planner.planning.decision import percent
from ccssp_planner.stack.messages import New, pose_message
from ccssp_planner.world import Scene, Vehicle
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.scene import defect, heading_of

CUBE, LINE_STRIP, LINE_LIST, TEXT, DELETE_ALL = 1, 4, 5, 9, 3
EGO, CAR, WATCHED = (0.25, 0.71, 1.0), (0.76, 0.79, 0.83), (1.0, 0.71, 0.28)
PLAN, ALARM, WHITE = (0.32, 0.88, 0.63), (1.0, 0.42, 0.42), (1.0, 1.0, 1.0)
ROAD_STATIONS = np.arange(-40.0, 201.0, 10.0)  # [m] from the ego
MAX_VEHICLES = 40  # the nearest; each marker takes rclpy about 0.1 ms


def markers_message(
    new: New, header: Any, decision: Decision, scene: Scene | None, road: Carriageway
) -> Any:
    markers = [new("visualization_msgs/msg/Marker", header=header, action=DELETE_ALL)]

    def add(
        group: str, kind: int, colour: tuple[float, ...], size: tuple[float, ...], **fields: Any
    ) -> None:
        markers.append(
            new(
                "visualization_msgs/msg/Marker",
                header=header,
                ns=group,
                id=len(markers),
                type=kind,
                scale=new(
                    "geometry_msgs/msg/Vector3", **dict(zip("xyz", map(float, size), strict=False))
                ),
                color=new(
                    "std_msgs/msg/ColorRGBA", **dict(zip("rgba", (*colour, 1.0), strict=False))
                ),
                **{"pose": pose_message(new, 0, 0, 0)} | fields,
            )
        )

    def points(positions: Iterable[Iterable[float]]) -> list[Any]:
        return [new("geometry_msgs/msg/Point", x=x, y=y) for x, y in positions]

    if scene and not defect(scene.ego):
        ego, watched = scene.ego, {one.id for one in decision.predictions if one.branching}
        add("road", LINE_LIST, (*WHITE, 0.4), (0.12,), points=points(_lane_lines(road, ego)))
        usable = (agent for agent in scene.agents if not defect(agent))
        near = sorted(usable, key=lambda one: math.hypot(one.x - ego.x, one.y - ego.y))[
            :MAX_VEHICLES
        ]
        for one in (ego, *near):
            colour = EGO if one is ego else WATCHED if one.id in watched else CAR
            add(
                "vehicles",
                CUBE,
                colour,
                (one.length, one.width, 1.5),
                pose=pose_message(new, one.x, one.y, heading_of(one)),
            )
        for driver in (driver for driver in decision.predictions if driver.branching):
            label = f"left {driver.left_probability:.0%} right {driver.right_probability:.0%}"
            pose = pose_message(new, driver.x[0], driver.y[0], 0, z=3.0)
            add("predictions", TEXT, WATCHED, (0, 0, 1.0), pose=pose, text=label)
            path = zip(driver.x, driver.y, strict=True)
            add("predictions", LINE_STRIP, (*WATCHED, 0.6), (0.15,), points=points(path))
        for branch in decision.plan:
            path = zip(branch.x, branch.y, strict=True)
            add("plan", LINE_STRIP, PLAN, (0.1 + 0.5 * branch.probability,), points=points(path))
        label = f"{decision.maneuver.name} risk {percent(decision.risk)} {decision.status.name}"
        colour = WHITE if decision.status is Status.OK else ALARM
        add(
            "decision",
            TEXT,
            colour,
            (0, 0, 1.5),
            pose=pose_message(new, ego.x, ego.y, 0, z=4.0),
            text=label,
        )
    return new("visualization_msgs/msg/MarkerArray", markers=markers)


def _lane_lines(road: Carriageway, ego: Vehicle) -> list[list[float]]:
    """Both ends of each piece of line around the ego."""
    stations = road.locate([ego]).station // 10 * 10 + ROAD_STATIONS
    ends = []
    for index, lateral in enumerate(road.lines):
        beside = np.logical_or(*road.has_lane(np.array([[index - 1], [index]]), stations[1:] - 5))
        line = road.to_map(stations, np.full(len(stations), lateral)).tolist()
        ends += [
            end for pair in itertools.compress(itertools.pairwise(line), beside) for end in pair
        ]
    return ends
