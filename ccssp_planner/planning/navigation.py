"""Where the ego is going: which carriageway follows its lane, and how soon each lane must be left."""

import functools
import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.world import Road
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.leeway import CHANGE_TAKES, Leeway, leeway_from, leeway_to_lane_ends
from ccssp_planner.world.road import HANDOVER
from ccssp_planner.world.route import CHANGE_COSTS, Destination, Way, metres_held
from ccssp_planner.world.scene import MAX_COORDINATE

Goal = tuple[float, float]

BESIDE_LANE = 2.0  # [m] by which a goal may miss its lane
ARRIVES_WITHIN = 1.0  # [m]
MISSED = 100.0  # [m] by which the way to the goal grows, beyond what lane changes explain
SAYS_SO_FOR = 5.0  # [s]
BETWEEN_CHANGES = 0.8  # [s] on top of the signal and the change itself
CLEARS_LINE = 0.85  # of a change's duration, after which all of the car is across
LEAST_SHARE = 0.3  # of the speed limit; it misses its way rather than go any slower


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


def leeway_of(
    found: Directions, road: Carriageway, place: Place, is_changing: bool, config: PlannerConfig
) -> tuple[Leeway, float]:
    """Also the highest speed [m/s] at which the changes that the way needs still fit."""
    walls = leeway_to_lane_ends(road, place.station)
    if found.goal:
        to_goal = found.goal.station - place.station
        ends = np.where(
            np.arange(road.lanes) == found.goal.lane, np.inf, np.minimum(walls.distance, to_goal)
        )
        changes = abs(found.goal.lane - place.lane)
        return leeway_from(ends), _pace(changes, 0.0, to_goal, is_changing, road, place, config)
    if not found.way:
        return walls, math.inf
    distance, side, pace = np.full(road.lanes, np.inf), np.zeros(road.lanes, np.int32), math.inf
    lanelet = road.lanelet_at(place.lane, place.station)
    driven = lanelet[1] if lanelet else 0.0
    for one, guide in sorted(found.way.guides.items(), key=lambda pair: pair[1].changes):
        if (lane := road.lane_of.get(one)) is None or not guide.changes:
            continue
        distance[lane], side[lane] = guide.closes - driven, guide.side
        if guide.side and 0 <= lane + guide.side < road.lanes:
            distance[lane] = min(distance[lane], distance[lane + guide.side] - CHANGE_TAKES)
        if lane == place.lane and guide.side and road.to_next_end(lane, place.station) > 0:
            opens, closes = max(guide.opens - driven, 0.0), guide.closes - driven
            pace = _pace(guide.changes, opens, closes, is_changing, road, place, config)
    return Leeway(distance, side), pace


def _pace(
    changes: float, opens: float, closes: float, is_changing: bool, road: Carriageway, place: Place,
    config: PlannerConfig,
) -> float:  # fmt: skip
    """A change that `opens` only further on has had its signal by then."""
    each = config.signal_time + config.lane_change_duration + BETWEEN_CHANGES
    seconds = changes * each - (each / 2 if is_changing else config.signal_time * (opens > 0))
    if changes <= is_changing:
        return math.inf
    if opens > 0:  # the later ones may have room of their own
        seconds = min(seconds, CLEARS_LINE * config.lane_change_duration + 2 * BETWEEN_CHANGES)
    least = LEAST_SHARE * float(road.speed_limits(place.lane, place.station, math.inf)[0])
    return math.sqrt(max((closes - opens) / seconds, least) ** 2 + config.acceleration * opens)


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
