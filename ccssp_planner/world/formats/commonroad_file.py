"""Reads a CommonRoad scene, through commonroad-io."""

import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ccssp_planner.errors import InputError, within
from ccssp_planner.files.documents import PathLike, number
from ccssp_planner.world.carriageway import SPEED_LIMITS
from ccssp_planner.world.formats import commonroad_obstacles as obstacles
from ccssp_planner.world.formats.commonroad_opening import Opened, open_scene
from ccssp_planner.world.lane_graph import Lanelet
from ccssp_planner.world.recording import Snapshot
from ccssp_planner.world.road import Road
from ccssp_planner.world.road_map import RoadMap, listed
from ccssp_planner.world.scene import Vehicle, changed, defect

SPEED_LIMIT = 29.0  # [m/s] where nothing else gives one: 65 mph
CRAWL = 8.0  # [m/s] traffic that is slower says nothing of the limit
FREE_FLOW = 85  # the percentile of the traffic's speeds at which road engineers set a limit
SAME_SPEED = 1.5  # [m/s]
MAX_STEPS = 100_000
MAX_EXTENT = 100_000.0  # [m]
MAX_LENGTH = 3_000_000.0  # [m] of all lanelets together
NO_LANES = {
    *("shoulder", "border", "sidewalk", "crosswalk", "bicycleLane", "busLane", "busStop"),
    *("parking", "restricted", "restricted_area"),
}
CARS = {"vehicle", "car"}

Track = dict[int, Vehicle]  # by time step


class CommonRoadScene(NamedTuple):
    road: Road
    period: float  # [s]
    snapshots: list[Snapshot]
    ego: Vehicle | None  # at the start of its first planning problem, which gives no size
    left_out: tuple[str, ...] = ()
    assumed: tuple[str, ...] = ()


def read_map(path: PathLike) -> RoadMap:
    road = read_commonroad(path).road
    return RoadMap(road.carriageways, road.graph, road.warnings)


def read_commonroad(path: PathLike) -> CommonRoadScene:
    with within(path):
        try:
            return _convert(open_scene(Path(path)))
        except InputError:
            raise
        except Exception as error:  # the library raises whatever its parsing runs into
            cause = " ".join(str(error).split())[:200]
            raise InputError(
                f"not a usable CommonRoad scene: {type(error).__name__}: {cause}"
            ) from None


def _convert(opened: Opened) -> CommonRoadScene:
    network, scenario, problems, centres = opened
    _check_extent(network)
    period = number(scenario.dt, "timeStepSize", 0.001, 10) if scenario else 0.1
    moving = scenario.dynamic_obstacles if scenario else []
    tracks = [obstacles.track_of(one, period, centres.get(one.obstacle_id)) for one in moving]
    parked = [
        vehicle
        for one in (scenario.static_obstacles if scenario else [])
        for vehicle in obstacles.track_of(one, period, centres.get(one.obstacle_id)).values()
    ]
    last = max((max(track) for track in tracks), default=0)
    if last > MAX_STEPS:
        raise InputError(f"time step {last} is past the limit of {MAX_STEPS:,}")
    ego, left_out = None, _without_states(moving)
    if problems:
        start = problems[0].initial_state
        ego, step = (
            obstacles.vehicle_at("ego", start, obstacles.Box(0, 0)),
            obstacles.step_of(start),
        )
        if cause := defect(changed(ego, length=1.0, width=1.0)):
            raise InputError(f"the planning problem's initial state: {cause}")
        for own in [track for track in tracks if step in track and _is_same(track[step], ego)]:
            left_out.append(f"obstacle {own[step].id}, which is the ego's own recording")
            tracks.remove(own)
    is_american = bool(scenario) and scenario.scenario_id.country_id == "USA"
    limit, assumed = _unsigned_limit(ego, tracks, is_american), []
    lanes = [one for one in network.lanelets if _is_for_cars(one)]
    if not lanes:
        raise InputError("no lanelet that a car may use")
    lanelets = {one.lanelet_id: _lanelet(one, network, limit) for one in lanes}
    others = [one.lanelet_id for one in network.lanelets if one.lanelet_id not in lanelets]
    warnings = [f"left out lanelet {listed(others)}: it is no lane for cars"] if others else []
    if unsigned := sum(not _signed_limits(one, network) for one in lanes):
        assumed.append(f"{unsigned} lanelets have no speed limit signed, so it is {limit:.1f} m/s")
    if any(obstacles.is_uncertain(one.initial_state) for one in moving):
        assumed.append("a state that is given as an interval or an area is at its middle")
    seen: list[list[Vehicle]] = [[] for _ in range(last + 1)]
    for step, vehicle in (entry for track in tracks for entry in track.items() if entry[0] >= 0):
        seen[step].append(vehicle)
    snapshots = [(step * period, vehicles + parked) for step, vehicles in enumerate(seen)]
    road = Road(*RoadMap.of_lanelets(lanelets, warnings))
    return CommonRoadScene(road, period, snapshots, ego, tuple(left_out), tuple(assumed))


def _check_extent(network: Any) -> None:
    """Lanes are sampled every metre, so one stray coordinate would take all the memory."""
    if not network.lanelets:
        raise InputError("the scene has no lanelets")
    points = np.vstack([one.center_vertices[:, :2] for one in network.lanelets])
    if not np.isfinite(points).all() or np.ptp(points, axis=0).max() > MAX_EXTENT:
        raise InputError(f"the lanelets' coordinates must lie within {MAX_EXTENT / 1000:g} km")
    if sum(one.distance[-1] for one in network.lanelets) > MAX_LENGTH:
        raise InputError(f"the lanelets are longer than the limit of {MAX_LENGTH / 1000:g} km")


def _without_states(moving: list[Any]) -> list[str]:
    return [
        f"obstacle {one.obstacle_id} after its first state, since it has occupancies, not states"
        for one in moving
        if one.prediction is not None and not hasattr(one.prediction, "trajectory")
    ]


def _is_same(one: Vehicle, ego: Vehicle) -> bool:
    """Anywhere along its length, since the ego's position may be that of an axle."""
    dx, dy, heading = ego.x - one.x, ego.y - one.y, one.heading or 0.0
    along = dx * math.cos(heading) + dy * math.sin(heading)
    across = dy * math.cos(heading) - dx * math.sin(heading)
    slip = math.hypot(one.vx - ego.vx, one.vy - ego.vy)
    return abs(along) < one.length / 2 and abs(across) < one.width / 2 and slip < SAME_SPEED


def _unsigned_limit(ego: Vehicle | None, tracks: list[Track], is_american: bool) -> float:
    """[m/s] the ego's speed or the traffic's. The American scenes are of freeways in a jam."""
    speeds = [math.hypot(one.vx, one.vy) for track in tracks for one in track.values()]
    traffic = float(np.percentile(speeds, FREE_FLOW)) if speeds else 0.0
    own = math.hypot(ego.vx, ego.vy) if ego else 0.0
    least = SPEED_LIMIT if is_american or max(own, traffic) < CRAWL else 0.0
    return min(max(least, own, traffic), SPEED_LIMITS[1])


def _signed_limits(one: Any, network: Any) -> list[float]:
    signs = (network.find_traffic_sign_by_id(sign) for sign in one.traffic_signs)
    return [
        float(element.additional_values[0])
        for sign in signs
        for element in sign.traffic_sign_elements
        if element.traffic_sign_element_id.name == "MAX_SPEED"
    ]


def _is_for_cars(one: Any) -> bool:
    users = {user.value for user in (*one.user_one_way, *one.user_bidirectional)}
    is_lane = not NO_LANES & {kind.value for kind in one.lanelet_type}
    return is_lane and (not users or bool(users & CARS))


def _may_cross(one: Any, side: str, network: Any) -> bool:
    """Neighbours each name the line between them, and one of them may leave it unknown."""
    lines = [getattr(one, f"line_marking_{side}_vertices")]
    if getattr(one, f"adj_{side}_same_direction"):
        beside = network.find_lanelet_by_id(getattr(one, f"adj_{side}"))
        facing = "right" if side == "left" else "left"
        lines += [getattr(beside, f"line_marking_{facing}_vertices")] if beside else []
    is_curb = any("curb" in line.value for line in lines)
    return not is_curb and "solid" not in lines[0].value


def _lanelet(one: Any, network: Any, unsigned_limit: float) -> Lanelet:
    beside = network.find_lanelet_by_id(one.adj_left) if one.adj_left_same_direction else None
    return Lanelet(
        centerline=np.array(one.center_vertices, dtype=float)[:, :2],
        width=float(np.median(np.linalg.norm(one.left_vertices - one.right_vertices, axis=1))),
        speed_limit=min(_signed_limits(one, network), default=unsigned_limit),
        left=one.adj_left if beside and _is_for_cars(beside) else None,
        may_change=(_may_cross(one, "left", network), _may_cross(one, "right", network)),
        following=tuple(one.successor),
    )
