"""The way ahead through a lane graph: to a goal, or else along the main road."""

import functools
import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ccssp_planner.world.lane_graph import LaneGraph, Row

CHANGE_COSTS = 40.0  # [m] that a lane change adds to a route's length
DETOUR = 10.0  # times its length, for a lanelet that the stack's own route does not hold
LOOKS_AHEAD = 2500.0  # [m] beyond the ego's lanelet


class Destination(NamedTuple):
    """Where a goal is in the graph."""

    places: tuple[tuple[int, float], ...] = ()  # lanelets, with how far along each [m]; () for none
    via: frozenset[int] = frozenset()  # lanelets to keep to, if any


class Chance(NamedTuple):
    """The last stretch in which a lane change that the way needs can be made."""

    side: int  # +1 left, -1 right
    opens: float  # [m] from here
    closes: float

    def further(self, metres: float) -> "Chance":
        return Chance(self.side, self.opens + metres, self.closes + metres)


Guide = tuple[Chance, ...]  # the changes that are still needed from the start of one lanelet


class Way(NamedTuple):
    rows: tuple[Row, ...]
    guides: Mapping[int, Guide]  # for those of the first row's lanelets that can reach it
    lanes: Mapping[int, tuple[int, ...]]  # for each of those, what follows it without any change


class Router:
    """Holds no state of a drive: every answer follows from the graph and the arguments."""

    def __init__(self, graph: LaneGraph) -> None:
        self._graph = graph
        self._leading_to: dict[int, list[tuple[int, bool]]] = defaultdict(list)  # and by a change?
        for one, successors in graph.successors.items():
            for other in successors:
                self._leading_to[other].append((one, False))
            for _, other in graph.crossable(one):
                self._leading_to[other].append((one, True))
        self.to_go = functools.lru_cache(maxsize=2)(self._to_go)
        self.way = functools.lru_cache(maxsize=64)(self._way)

    def _to_go(self, destination: Destination) -> dict[int, float]:
        """[m] from the start of each lanelet that can reach it, by Dijkstra's algorithm."""
        waiting, found = [(along, one) for one, along in destination.places], dict[int, float]()
        heapq.heapify(waiting)
        while waiting:
            cost, one = heapq.heappop(waiting)
            if one not in found:
                found[one] = cost
                for other, is_change in self._leading_to[one]:
                    more = CHANGE_COSTS if is_change else self._cost(other, destination)
                    heapq.heappush(waiting, (cost + more, other))
        return found

    def beyond(self, one: int, destination: Destination) -> float:
        """[m] like `to_go`, for a car that has passed the goal in its row, and must go round."""
        return min((cost for cost, _ in self._onwards(one, destination)), default=math.inf)

    def _cost(self, one: int, destination: Destination) -> float:
        is_detour = destination.via and one not in destination.via
        return self._graph.length[one] * (DETOUR if is_detour else 1.0)

    def _onwards(self, one: int, destination: Destination) -> Iterator[tuple[float, int]]:
        """Each lanelet of a next row that can be reached from this one, with the cost that way."""
        to_go, lanes, seen = self.to_go(destination), [(one, 0.0)], {one}
        for lane, changes in lanes:  # it grows as lanes are found
            for other in self._graph.successors[lane]:
                if other in to_go:
                    yield changes + self._cost(lane, destination) + to_go[other], other
            for _, other in self._graph.crossable(lane):
                if other not in seen:
                    seen.add(other)
                    lanes.append((other, changes + CHANGE_COSTS))

    def _way(self, one: int, destination: Destination, has_passed: bool = False) -> Way:
        rows, arrives = self._rows(one, destination, has_passed)
        goal_at = dict(destination.places) if arrives else {}
        viable = goal_at if arrives else self.to_go(destination) if destination.places else rows[-1]
        guides = self._across(rows[-1], {one: () for one in rows[-1] if one in viable}, goal_at)
        lanes: dict[int, tuple[int, ...]] = dict.fromkeys(rows[-1], ())
        for row in reversed(rows[:-1]):
            straight_on, later_lanes, lanes = {}, lanes, {}
            for lanelet in row:
                length = self._graph.length[lanelet]
                following = [other for other in self._graph.successors[lanelet] if other in guides]
                best = min(following, key=lambda other: len(guides[other]), default=None)
                lanes[lanelet] = (
                    self._main_lane(lanelet) if best is None else (best, *later_lanes[best])
                )
                if best is not None:
                    straight_on[lanelet] = tuple(chance.further(length) for chance in guides[best])
            guides = self._across(row, straight_on, {})
        if len(rows) == 1:
            lanes = {lanelet: self._main_lane(lanelet) for lanelet in rows[0]}
        elif arrives:
            lanes = {
                first: (*own, *self._main_lane((first, *own)[-1])) for first, own in lanes.items()
            }
        return Way(tuple(rows), guides, lanes)

    def _rows(self, one: int, destination: Destination, has_passed: bool) -> tuple[list[Row], bool]:
        """Also whether the last one holds the goal."""
        graph, rows, ahead = self._graph, [self._graph.row_of[one]], 0.0
        goal_at = dict(destination.places)
        while ahead < LOOKS_AHEAD:
            if destination.places:
                cost, following = min(self._onwards(one, destination), default=(math.inf, one))
                is_here = any(other in goal_at for other in rows[-1]) and not has_passed
                if is_here and self.to_go(destination).get(one, math.inf) < cost:
                    return rows, True
                row = None if cost == math.inf else graph.row_of[one := following]
            else:
                row = link.row if (link := graph.ahead.get(rows[-1])) else None
            if row is None:
                break
            rows.append(row)
            ahead, has_passed = ahead + graph.length[row[0]] + 1.0, False
        return rows, False

    def _across(
        self, row: Row, straight_on: Mapping[int, Guide], goal_at: Mapping[int, float]
    ) -> dict[int, Guide]:
        """With the fewest changes, and among those the latest chance for the next one."""
        guides = dict(straight_on)
        for one in (*row, *reversed(row)):
            length = self._graph.length[one]
            for side, other in self._graph.crossable(one):
                if other not in guides:
                    continue
                own, changes = guides.get(one), len(guides[other]) + 1
                if own is None or changes < len(own):
                    closes = min(goal_at.values(), default=length)
                    guides[one] = (Chance(side, 0.0, closes), *guides[other])
                elif changes == len(own) and own[0].side == side and own[0].opens == length:
                    guides[one] = (own[0]._replace(opens=0.0), *own[1:])
        return guides

    def _main_lane(self, one: int) -> tuple[int, ...]:
        """What follows a lanelet off the route: the main road if it can, or else straight on."""
        graph, lane, ahead = self._graph, list[int](), 0.0
        while ahead < LOOKS_AHEAD / 4 and graph.successors[one]:
            main = graph.ahead[graph.row_of[one]]
            options = [
                (graph.link(one, b) != main, abs(graph.turn(one, b)), b)
                for b in graph.successors[one]
            ]
            one = min(options)[-1]
            lane.append(one)
            ahead += graph.length[one] + 1.0
        return tuple(lane)


def metres_held(
    graph: LaneGraph, lanelets: Sequence[int], lanes: Mapping[int, int], most: float
) -> float:
    """[m] of that lane, up to `most`, that a carriageway with these `lanes` holds unbroken."""
    held, lane = 0.0, lanes[lanelets[0]]
    for one in lanelets[1:]:
        if lanes.get(one) != lane or held >= most:
            break
        held += graph.length[one]
    return min(held, most)
