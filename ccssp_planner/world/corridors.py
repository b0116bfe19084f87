"""Strings a lane graph's rows into carriageways, so that one of them follows every way through it.

They overlap: a ramp's runs on into the main road, and a ring is cut into pieces.
"""

import contextlib
import itertools
from collections.abc import Iterator, Mapping

from ccssp_planner.errors import InputError
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.lane_graph import LaneGraph, Link, Row
from ccssp_planner.world.stretches import Stretch

# A carriageway must not come round to itself, nor grow with the map.
MOST_TURN = 2.2  # [rad] to either side of the row that it grows from
LONGEST = 6000.0  # [m] likewise
MOST_SHIFT = 5  # lanes by which it may wander to either side
OVERLAP = 600.0  # [m] by which one runs on into others

Placed = list[tuple[Row, int]]  # rows in order, each with the lane of its rightmost lanelet


def carriageways(graph: LaneGraph) -> list[Carriageway]:
    builder = _Builder(graph)
    for row in sorted(graph.rows, key=lambda row: (-len(row), -graph.length[row[0]])):
        if row not in builder.covered:
            builder.add(builder.corridor(row))
    for one, successors in graph.successors.items():
        for other in successors:
            if (one, other) not in builder.followed:
                builder.add(
                    builder.corridor(graph.row_of[other], graph.link(other, one)), (one, other)
                )
    for one in (
        graph.row_of.keys() - builder.held
    ):  # in a junction, whose lanes are not side by side
        builder.add([((one,), 0)])
    if not builder.found:
        raise InputError("no lanelets run side by side or in sequence, as a highway's do")
    return builder.found


class _Builder:
    def __init__(self, graph: LaneGraph) -> None:
        self._graph, self.found = graph, list[Carriageway]()
        self.covered: set[Row] = set()  # that need no other carriageway: not those near a cut
        self.followed: set[tuple[int, int]] = set()  # links that some carriageway has in one lane
        self.held: set[int] = set()

    def corridor(self, seed: Row, entry: Link | None = None) -> Placed:
        """The rows before and after `seed` on the main road, but for the given `entry` to it."""
        used, inner = {seed}, [seed]
        behind = self._half(seed, self._graph.behind, entry, used, inner)
        ahead = self._half(seed, self._graph.ahead, None, used, inner)
        self.covered.update(inner)
        return [*reversed(behind), (seed, 0), *ahead]

    def add(self, placed: Placed, link: tuple[int, int] | None = None) -> None:
        """If it is wanted for one `link` and its lanes do not fit together, it keeps that lane."""
        lanes = _lanes(placed, self._graph, link)
        for attempt in (lanes, {one: 0 for one in lanes if link and lanes[one] == lanes[link[0]]}):
            with contextlib.suppress(InputError):
                if attempt:
                    self.found.append(Carriageway(list(self._stretches(attempt)), renumbers=True))
                    self.held.update(attempt)
                    self.followed.update(self._links(attempt))
                    return

    def _half(
        self,
        row: Row,
        links: Mapping[Row, Link],
        link: Link | None,
        used: set[Row],
        inner: list[Row],
    ) -> Placed:
        graph, half = self._graph, Placed()
        lane, turn, shared, length = 0, 0.0, 0.0, 0.0
        link = link or links.get(row)
        while link:
            turn += graph.turn(row[0], link.row[0])
            is_far = abs(turn) > MOST_TURN or length > LONGEST or abs(lane) > MOST_SHIFT
            if link.row in used or (half and is_far) or shared > OVERLAP:
                break
            row, lane = link.row, lane - link.shift
            length += graph.length[row[0]]
            shared += graph.length[row[0]] * (row in self.covered)
            half.append((row, lane))
            used.add(row)
            link = links.get(row)
        to_cut = 0.0
        for row, _ in reversed(half):
            inner += [row] if link is None or to_cut > OVERLAP * 2 / 3 else []
            to_cut += graph.length[row[0]]
        return half

    def _links(self, lanes: Mapping[int, int]) -> Iterator[tuple[int, int]]:
        for one, lane in lanes.items():
            yield from (
                (one, other) for other in self._graph.successors[one] if lanes.get(other) == lane
            )

    def _stretches(self, lanes: Mapping[int, int]) -> Iterator[Stretch]:
        graph = self._graph
        numbers = {lane: number for number, lane in enumerate(sorted(set(lanes.values())))}
        for one, lane in lanes.items():
            lanelet = graph.lanelets[one]
            yield Stretch(
                lane=numbers[lane],
                centerline=lanelet.centerline,
                width=lanelet.width,
                speed_limit=lanelet.speed_limit,
                may_change=lanelet.may_change,
                lane_id=str(graph.names[one]),
                heights=lanelet.heights,
                lanelet=one,
                leads_on=bool(graph.successors[one]),
            )


def _lanes(placed: Placed, graph: LaneGraph, link: tuple[int, int] | None) -> dict[int, int]:
    """Each lanelet's lane. A `link` that leaves the main road's order keeps its lane to itself."""
    lanes = {one: lane for row, first in placed for lane, one in enumerate(row, first)}
    for (before, _), (after, _) in itertools.pairwise(placed):
        if link and link[0] in before and graph.ahead[before].row == after:
            for one in after:
                comes_from = [
                    lanes[other] for other in before if one in graph.lanelets[other].following
                ]
                if one != link[1] and comes_from and lanes[one] not in comes_from:
                    del lanes[one]
    return lanes
