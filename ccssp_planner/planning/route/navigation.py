"""Where the ego is going: its way to the goal, and which carriageway follows its lane."""

import functools
import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.world import Road
from ccssp_planner.world.road import HANDOVER
from ccssp_planner.world.route import CHANGE_COSTS, Destination, Way, metres_held
from ccssp_planner.world.scene import MAX_COORDINATE

Goal = tuple[float, float]

BESIDE_LANE = 2.0  # [m] by which a goal may miss its lane
ARRIVES_WITHIN = 1.0  # [m]
MISSED = 100.0  # [m] by which the way to the goal grows, beyond what lane changes explain
SAYS_SO_FOR = 5.0  # [s]


class Trip(NamedTuple):
    """What is kept between cycles."""

    goal: Goal | None = None
    to_go: float = math.inf  # [m] when last known
    missed_at: float = -math.inf  # [s]
    is_over: bool = False  # the goal was reached or refused
    refusal: str = ""


class Place(NamedTuple):
    carriageway: int
    station: float  # [m]
    lane: int


class Directions(NamedTuple):
    trip: Trip
    way: Way | None = None  # on a map with a lane graph
    goal: Place | None = None  # on one without


def directions(
    trip: Trip, goal: Goal | None, via: frozenset[int], time: float, road: Road, place: Place
) -> Directions:
    """The trip brought up to date, and the way on from the ego's `place`."""
    trip = trip if trip.goal == goal else Trip(goal)
    goals = _places_of(goal, road) if goal and not trip.is_over else ()
    if goal and not (goals or trip.is_over):
        trip = _refused(trip, "is on no lane of the map")
    here = road.carriageways[place.carriageway]
    if not road.router or (lanelet := here.lanelet_at(place.lane, place.station)) is None:
        return _without_a_graph(trip, goals, place)
    if goals:
        places = {
            road.carriageways[one.carriageway].lanelet_at(one.lane, one.station) for one in goals
        }
        destination = Destination(tuple(sorted(filter(None, places))), via)
        trip, has_passed = _updated(trip, time, road, destination, *lanelet)
        if not trip.is_over:
            return Directions(trip, road.router.way(lanelet[0], destination, has_passed))
    return Directions(trip, road.router.way(lanelet[0], Destination()))


def trip_warnings(trip: Trip, time: float) -> list[str]:
    if 0 <= time - trip.missed_at < SAYS_SO_FOR and not trip.is_over:
        return ["the exit was missed, since it could not be reached safely; routing again"]
    return [trip.refusal] if trip.refusal else []


def carriageway_for(road: Road, way: Way, place: Place) -> int:
    """The one that follows the lane of that `place` furthest, and then the way. Ties keep it."""
    lanelet = road.carriageways[place.carriageway].lanelet_at(place.lane, place.station)
    if not road.graph or lanelet is None or lanelet[0] not in way.lanes:
        return place.carriageway
    graph, lane = road.graph, (lanelet[0], *way.lanes[lanelet[0]])
    needed = max(HANDOVER - (graph.length[lane[0]] - lanelet[1]), 1.0)

    def follows(index: int) -> tuple[float, float]:
        lanes, onwards = road.carriageways[index].lane_of, 0.0
        for row in way.rows[1:]:
            if onwards >= needed or not any(one in lanes for one in row):
                break
            onwards += graph.length[row[0]]
        return metres_held(graph, lane, lanes, needed), min(onwards, needed)

    return max([place.carriageway, *road.holding[lane[0]]], key=follows)


def _updated(
    trip: Trip, time: float, road: Road, destination: Destination, lanelet: int, driven: float
) -> tuple[Trip, bool]:
    """Also whether the ego has passed the goal's place in its row, without having made for it."""
    assert road.router
    assert road.graph
    row, goal_at = road.graph.row_of[lanelet], dict(destination.places)
    has_passed = any(driven > goal_at[one] - ARRIVES_WITHIN for one in row if one in goal_at)
    to_go = road.router.to_go(destination).get(lanelet, math.inf)
    to_go = (road.router.beyond(lanelet, destination) if has_passed else to_go) - driven
    has_grown = to_go > trip.to_go + MISSED + len(row) * CHANGE_COSTS
    if (
        has_grown
        and trip.to_go < MISSED + len(row) * CHANGE_COSTS
        and (has_passed or trip.to_go < CHANGE_COSTS)
    ):
        return trip._replace(is_over=True), False
    if to_go == math.inf:
        was_missed = "the exit was missed, and " if trip.to_go < math.inf else ""
        return _refused(trip, "cannot be reached from here", was_missed), False
    return trip._replace(to_go=to_go, missed_at=time if has_grown else trip.missed_at), has_passed


def _without_a_graph(trip: Trip, goals: tuple[Place, ...], place: Place) -> Directions:
    own = next((one for one in goals if one.carriageway == place.carriageway), None)
    if own and own.station > place.station + ARRIVES_WITHIN:
        return Directions(trip._replace(to_go=own.station - place.station), goal=own)
    if own and trip.to_go < math.inf:
        return Directions(trip._replace(is_over=True))
    return Directions(_refused(trip, "cannot be reached from here") if goals else trip)


def _refused(trip: Trip, cause: str, before: str = "") -> Trip:
    x, y = trip.goal or (math.nan, math.nan)
    refusal = f"{before}the goal ({x:.1f}, {y:.1f}) {cause}, so the ego stays on the main road"
    return trip._replace(is_over=True, refusal=refusal)


@functools.lru_cache(maxsize=4)
def _places_of(goal: Goal, road: Road) -> tuple[Place, ...]:
    """The lanes that hold it; if none does, the nearest, as long as that is near."""
    if not max(map(abs, goal)) < MAX_COORDINATE or math.isnan(sum(goal)):
        return ()
    misses = {}
    for index in road.near(*goal):
        lanes = road.carriageways[index]
        station, lateral = (
            float(one[0]) for one in lanes.locate_states(np.array([[*goal, 0.0, 0.0]]))[:2]
        )
        lane, outside = lanes.nearest_lane(station, lateral)
        beyond = 0.0 if lanes.endless else max(-station, station - lanes.line.stations[-1], 0.0)
        misses[Place(index, station, lane)] = max(outside, 0.0) + beyond
    least = min(misses.values())
    return tuple(
        place for place, miss in misses.items() if miss <= least + 1e-3 and miss < BESIDE_LANE
    )
