"""Strings lanelets into carriageways: side by side into rows, and rows along the main road."""

import cmath
import contextlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ccssp_planner.arrays import Floats
from ccssp_planner.errors import InputError
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.reference_line import distances_along
from ccssp_planner.world.stretches import Stretch

# A carriageway must not come round to itself, so a ring road is cut into pieces that overlap.
MOST_TURN = 2.2  # [rad] to either side of the row that a carriageway grows from
OVERLAP = 600.0  # [m] by which one runs on into others, as a ramp does into the main road

Row = tuple[int, ...]  # lanelet ids, from right to left


class Lanelet(NamedTuple):
    centerline: Floats  # [point, xy] [m]
    width: float  # [m]
    speed_limit: float  # [m/s]
    left: int | None  # the neighbour in the same direction
    may_change: tuple[bool, bool]  # to the left, to the right
    following: tuple[int, ...]
    heights: Floats | None = None  # [point] [m]


class Link(NamedTuple):
    row: Row
    shift: int  # a lane's index in `row`, less its index in the row that the link leaves


def carriageways(lanelets: Mapping[int, Lanelet]) -> list[Carriageway]:
    network = _Network(lanelets)
    covered: set[Row] = set()
    found = []
    for seed in sorted(network.rows, key=lambda row: (-len(row), -network.length(row))):
        if seed not in covered:
            placed = network.corridor(seed, covered)
            with contextlib.suppress(InputError):  # a junction, whose lanes are not side by side
                found.append(Carriageway(list(network.stretches(placed)), renumbers=True))
    if not found:
        raise InputError("no lanelets run side by side or in sequence, as a highway's do")
    return found


class _Network:
    def __init__(self, lanelets: Mapping[int, Lanelet]) -> None:
        self._lanelets = lanelets
        self.rows = list(_rows(lanelets))
        place = {one: (row, index) for row in self.rows for index, one in enumerate(row)}
        pairs = [(a, b) for a in place for b in lanelets[a].following if b in place]
        self._ahead = self._main_links(pairs, place)
        self._behind = self._main_links([(b, a) for a, b in pairs], place)
        self._names = self._lane_names(place)

    def length(self, row: Row) -> float:
        return float(distances_along(self._lanelets[row[0]].centerline)[-1])

    def corridor(self, seed: Row, covered: set[Row]) -> list[tuple[Row, int]]:
        """The rows before and after `seed`, each with the lane of its rightmost lanelet.

        Adds to `covered` those that need no other carriageway: all but the ones near a cut.
        """
        used, halves, inner = {seed}, [], [seed]
        for links in (self._behind, self._ahead):
            half, row, lane, turn, shared = [], seed, 0, 0.0, 0.0
            while link := links.get(row):
                turn += cmath.phase(self._course(link.row[0]) / self._course(row[0]))
                if link.row in used or abs(turn) > MOST_TURN or shared > OVERLAP:
                    break
                row, lane = link.row, lane - link.shift
                shared += self.length(row) * (row in covered)
                half.append((row, lane))
                used.add(row)
            halves.append(half)
            to_cut = 0.0
            for row, _ in reversed(half):
                inner += [row] if link is None or to_cut > OVERLAP * 2 / 3 else []
                to_cut += self.length(row)
        covered.update(inner)
        return [*reversed(halves[0]), (seed, 0), *halves[1]]

    def stretches(self, placed: list[tuple[Row, int]]) -> Iterator[Stretch]:
        rightmost = min(lane for _, lane in placed)
        for row, first in placed:
            for lane, one in enumerate(row, first - rightmost):
                centerline, width, limit, _, may_change, _, heights = self._lanelets[one]
                name = str(self._names[one])
                yield Stretch(lane, centerline, width, limit, may_change, name, heights)

    def _course(self, one: int) -> complex:
        centerline = self._lanelets[one].centerline
        return complex(*(centerline[-1] - centerline[0])) or 1

    def _main_links(
        self, pairs: list[tuple[int, int]], place: Mapping[int, tuple[Row, int]]
    ) -> dict[Row, Link]:
        """At a fork, the way that most lanes take; among equals, the straightest."""
        votes: dict[Row, Counter[Link]] = defaultdict(Counter)
        for one, other in pairs:
            (row, index), (other_row, other_index) = place[one], place[other]
            bend = abs(cmath.phase(self._course(other) / self._course(one)))
            votes[row][Link(other_row, other_index - index)] += 10_000 - round(1000 * bend)
        return {row: links.most_common(1)[0][0] for row, links in votes.items()}

    def _lane_names(self, place: Mapping[int, tuple[Row, int]]) -> dict[int, int]:
        """For each lanelet, the id of the first lanelet of its lane; on a ring, the lowest id."""
        after = {}
        for one, (row, index) in place.items():
            link = self._ahead.get(row)
            if (
                link
                and self._behind[link.row] == (row, -link.shift)
                and 0 <= index + link.shift < len(link.row)
            ):
                after[one] = link.row[index + link.shift]
        names: dict[int, int] = {}
        for first in (*sorted(set(place) - set(after.values())), *sorted(place)):
            one = first
            while one not in names:
                names[one] = first
                one = after.get(one, one)
        return names


def _rows(lanelets: Mapping[int, Lanelet]) -> Iterator[Row]:
    lefts, used = {one.left for one in lanelets.values()}, set()
    for first in lanelets:
        row, one = [], None if first in lefts else first
        while one is not None and one in lanelets and one not in used:
            row.append(one)
            used.add(one)
            one = lanelets[one].left
        if row:
            yield tuple(row)
