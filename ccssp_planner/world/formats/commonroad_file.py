"""Reads a CommonRoad scene, through commonroad-io."""

import gc
import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ccssp_planner.errors import InputError, within
from ccssp_planner.extras import needs
from ccssp_planner.files.documents import PathLike, read_text
from ccssp_planner.world.lane_graph import Lanelet
from ccssp_planner.world.recording import Snapshot
from ccssp_planner.world.road import Road
from ccssp_planner.world.road_map import RoadMap
from ccssp_planner.world.scene import Vehicle

SPEED_LIMIT = 29.0  # [m/s] where the scene has no sign: 65 mph


class CommonRoadScene(NamedTuple):
    road: Road
    period: float  # [s]
    snapshots: list[Snapshot]
    ego: Vehicle | None  # at the start of its first planning problem, which gives no size


def read_map(path: PathLike) -> RoadMap:
    road = read_commonroad(path).road
    return RoadMap(road.carriageways, road.graph, road.warnings)


def read_commonroad(path: PathLike) -> CommonRoadScene:
    with needs("fit"):
        from commonroad.common.file_reader import CommonRoadFileReader

    with within(path):
        if "<!ENTITY" in read_text(path):
            raise InputError("XML entities are not supported")
        try:
            with _without_collecting():
                scenario, problems = CommonRoadFileReader(str(Path(path))).open()
            return _convert(scenario, list(problems.planning_problem_dict.values()))
        except InputError:
            raise
        except Exception as error:  # the library raises whatever its parsing runs into
            raise InputError(
                f"not a usable CommonRoad scene: {type(error).__name__}: {error}"
            ) from None


@contextmanager
def _without_collecting() -> Iterator[None]:
    """The reader makes so many objects that the garbage collector would take much of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _convert(scenario: Any, problems: list[Any]) -> CommonRoadScene:
    network = scenario.lanelet_network
    road = Road(
        *RoadMap.of_lanelets({one.lanelet_id: _lanelet(one, network) for one in network.lanelets})
    )
    seen: dict[int, list[Vehicle]] = defaultdict(list)
    for obstacle in scenario.dynamic_obstacles:
        trajectory = getattr(obstacle.prediction, "trajectory", None)
        for state in (obstacle.initial_state, *(trajectory.state_list if trajectory else ())):
            seen[state.time_step].append(_vehicle(obstacle.obstacle_id, state, _size(obstacle)))
    parked = [_vehicle(o.obstacle_id, o.initial_state, _size(o)) for o in scenario.static_obstacles]
    snapshots = [(k * scenario.dt, seen[k] + parked) for k in range(max(seen, default=0) + 1)]
    ego = _vehicle("ego", problems[0].initial_state, (0, 0)) if problems else None
    return CommonRoadScene(road, scenario.dt, snapshots, ego)


def _lanelet(one: Any, network: Any) -> Lanelet:
    signs = (network.find_traffic_sign_by_id(sign) for sign in one.traffic_signs)
    limits = [
        float(element.additional_values[0])
        for sign in signs
        for element in sign.traffic_sign_elements
        if element.traffic_sign_element_id.name == "MAX_SPEED"
    ]
    left, right = (
        "solid" not in line.value
        for line in (one.line_marking_left_vertices, one.line_marking_right_vertices)
    )
    return Lanelet(
        centerline=np.array(one.center_vertices, dtype=float)[:, :2],
        width=float(np.median(np.linalg.norm(one.left_vertices - one.right_vertices, axis=1))),
        speed_limit=min(limits, default=SPEED_LIMIT),
        left=one.adj_left if one.adj_left_same_direction else None,
        may_change=(left, right),
        following=tuple(one.successor),
    )


def _size(obstacle: Any) -> tuple[float, float]:
    shape = obstacle.obstacle_shape
    return (2 * shape.radius,) * 2 if hasattr(shape, "radius") else (shape.length, shape.width)


def _vehicle(name: object, state: Any, size: tuple[float, float]) -> Vehicle:
    speed, heading = float(state.velocity or 0), float(state.orientation)
    x, y = map(float, state.position[:2])
    velocity = speed * math.cos(heading), speed * math.sin(heading)
    return Vehicle(str(name), x, y, *velocity, *size, heading=heading)
