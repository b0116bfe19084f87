"""On an empty map, from each lane in which it begins to each end that can be reached."""

import cmath
import functools
import math
import random
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ccssp_planner.errors import InputError
from ccssp_planner.motion import Trajectory
from ccssp_planner.planning import Planner, PlannerConfig, Status
from ccssp_planner.world import Road, Scene, Vehicle
from ccssp_planner.world.lane_graph import LaneGraph
from ccssp_planner.world.reference_line import distances_along
from ccssp_planner.world.route import Destination

PERIOD = 0.2  # [s]
INSET = 3.0  # [m] of the start and the goal from their lanelets' ends
ARRIVED = 1.5  # [m] from the goal
MARGIN = 0.25  # [m] by which the ego's centre may be outside a lanelet, whose width is a mean
STOPPED = 0.5  # [m/s]
SLOWEST = 2.0  # [m/s] on average, below which a drive is given up
STARTS_AT = 0.7  # of the speed that the signs and the bends allow


class Trip(NamedTuple):
    road: str
    start: int  # lanelets
    end: int


def trips(path: str, most: int, seed: int = 0) -> list[Trip]:
    """A sample, if there are more. On a closed map, from its multi-lane roads to anywhere."""
    road, rng = _road(path), random.Random(seed)
    if not (graph := road.graph) or not road.router:
        raise InputError(f"{path}: a road file has no forks; give a Lanelet2 or OpenDRIVE map")
    long = [one for one in sorted(graph.row_of) if graph.length[one] > 4 * INSET]
    starts = [one for row in graph.rows if row not in graph.behind for one in row]
    starts = starts or [one for one in long if len(graph.row_of[one]) > 1]
    ends = [one for row in graph.rows if row not in graph.ahead for one in row]
    found = []
    for end in ends or rng.sample(long, min(most, len(long))):
        to_go = road.router.to_go(Destination(((end, graph.length[end]),)))
        found += [Trip(path, start, end) for start in starts if start in to_go]
    return sorted(rng.sample(found, min(most, len(found))))


def drive_trip(trip: Trip) -> dict[str, Any]:
    """The ego follows its trajectories exactly. The drive ends at its first fault."""
    road, config = _road(trip.road), PlannerConfig(rate=1 / PERIOD)
    assert road.graph
    assert road.router
    graph, planner = road.graph, Planner(road, config)
    place, heading = _pose_on(graph, trip.start, INSET)
    goal, _ = _pose_on(graph, trip.end, graph.length[trip.end] - INSET)
    planner.goal = goal.real, goal.imag
    ego = _ego(place, heading, _starting_speed(road, place, heading, config), config)
    length = road.router.to_go(Destination(((trip.end, graph.length[trip.end]),)))[trip.start]
    fault, metres, lanelets, has_missed = "it did not arrive", 0.0, {trip.start}, False
    for step in range(round(length / SLOWEST / PERIOD) + 50):
        decision = planner.plan(Scene(step * PERIOD, ego, ()))
        refusals = [text for text in decision.warnings if "goal" in text]
        has_missed |= any("missed" in text for text in decision.warnings)
        if decision.status is not Status.OK or not decision.trajectory or refusals:
            fault = decision.reason or "; ".join(refusals)
            break
        ego, before = _a_period_along(decision.trajectory, config), place
        place = complex(ego.x, ego.y)
        metres += abs(place - before)
        if _distance(goal, np.array([before, place])) < ARRIVED:
            fault = ""
            break
        if not (lanelets := _lawfully_reached(graph, lanelets, place)):
            fault = "it left the road or crossed a solid line"
            break
        if math.hypot(ego.vx, ego.vy) < STOPPED:
            fault = "it stopped"
            break
    at = [round(ego.x, 1), round(ego.y, 1)]
    ends = {"start": trip.start, "end": trip.end}
    return ends | {"fault": fault, "at": at, "km": metres / 1000, "missed_an_exit": has_missed}


def summarize(runs: Sequence[dict[str, Any]]) -> dict[str, Any]:
    failed = [run for run in runs if run["fault"]]
    km = sum(run["km"] for run in runs)
    return {
        "trips": len(runs),
        "arrived": len(runs) - len(failed),
        "missed_an_exit": sum(run["missed_an_exit"] for run in runs),
        "km": km,
        "failed": failed,
    }


@functools.lru_cache(maxsize=1)
def _road(path: str) -> Road:
    return Road.load(path)


def _pose_on(graph: LaneGraph, lanelet: int, along: float) -> tuple[complex, float]:
    centerline, length = graph.lanelets[lanelet].centerline, graph.length[lanelet]
    along = min(max(along, 0.1 * min(length, INSET)), length - 0.1 * min(length, INSET))
    behind, here, ahead = np.interp(
        [along - 1, along, along + 1], distances_along(centerline), centerline @ [1, 1j]
    )
    return complex(here), cmath.phase(ahead - behind)


def _starting_speed(road: Road, place: complex, yaw: float, config: PlannerConfig) -> float:
    ego = _ego(place, yaw, 1.0, config)
    lanes = road.carriageways[road.carriageway_of(ego)]
    station, lateral = (float(values[0]) for values in lanes.locate([ego])[:2])
    lane, _ = lanes.nearest_lane(station, lateral)
    return STARTS_AT * lanes.allowed_speed(lane, station, 1.0, config.bend_acceleration)


def _ego(place: complex, yaw: float, speed: float, config: PlannerConfig) -> Vehicle:
    velocity, size = cmath.rect(speed, yaw), (config.ego_length, config.ego_width)
    return Vehicle("ego", place.real, place.imag, velocity.real, velocity.imag, *size, heading=yaw)


def _a_period_along(trajectory: Trajectory, config: PlannerConfig) -> Vehicle:
    x, y, yaw, speed = (
        float(np.interp(PERIOD, trajectory.time, values))
        for values in (trajectory.x, trajectory.y, trajectory.yaw, trajectory.speed)
    )
    return _ego(complex(x, y), yaw, speed, config)


def _lawfully_reached(graph: LaneGraph, before: set[int], place: complex) -> set[int]:
    """The lanelets that hold the ego, among those that the map lets it get to from where it was.

    This uses the map's own lanelets, and none of the tables that the planner drives by.
    """
    near = set(before)
    for _ in range(3):  # a lanelet can be shorter than a step
        near |= {b for a in near for b in graph.lanelets[a].following if b in graph.row_of}
    near |= {other for one in near for _, other in graph.crossable(one)}
    return {
        one
        for one in near
        if _distance(place, graph.lanelets[one].centerline @ [1, 1j])
        < graph.lanelets[one].width / 2 + MARGIN
    }


def _distance(place: complex, line: Any) -> float:
    starts, chords = line[:-1], np.diff(line) + 1e-9
    shares = ((place - starts) / chords).real.clip(0, 1)
    return float(np.abs(starts + shares * chords - place).min())
