"""A map's lanes as a graph: lanelets, side by side in rows, and which follows which."""

import cmath
import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ccssp_planner.arrays import Floats
from ccssp_planner.world.reference_line import distances_along

TOUCHING = 1.3  # [m] by which a neighbour's ends may miss their place beside a lanelet's
CELL = 8.0  # [m] of the grid in which neighbours are looked for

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


class LaneGraph:
    def __init__(self, lanelets: Mapping[int, Lanelet]) -> None:
        self.lanelets = _with_touching_neighbours(lanelets)
        self.rows = list(_rows(self.lanelets))
        self.row_of = {one: row for row in self.rows for one in row}
        self.length = {
            one: float(distances_along(self.lanelets[one].centerline)[-1]) for one in self.row_of
        }
        pairs = [(a, b) for a in self.row_of for b in lanelets[a].following if b in self.row_of]
        self.ahead = self._main_links(pairs)
        self.behind = self._main_links([(b, a) for a, b in pairs])
        self.successors: dict[int, list[int]] = {one: [] for one in self.row_of}
        for one, other in pairs:
            if not self._is_a_lane_change(one, other):
                self.successors[one].append(other)
        self.names = self._lane_names()

    def link(self, one: int, other: int) -> Link:
        return Link(self.row_of[other], self._index(other) - self._index(one))

    def crossable(self, one: int) -> Iterator[tuple[int, int]]:
        """Each side that it may be left to (+1 left, -1 right), and the lanelet there."""
        row, index = self.row_of[one], self._index(one)
        for side, may in zip((1, -1), self.lanelets[one].may_change, strict=True):
            if may and 0 <= index + side < len(row):
                yield side, row[index + side]

    def turn(self, one: int, other: int) -> float:
        """[rad] from the first one's chord to the other's."""
        return cmath.phase(self._chord(other) / self._chord(one))

    def _index(self, one: int) -> int:
        return self.row_of[one].index(one)

    def _chord(self, one: int) -> complex:
        centerline = self.lanelets[one].centerline
        return complex(*(centerline[-1] - centerline[0])) or 1

    def _main_links(self, pairs: list[tuple[int, int]]) -> dict[Row, Link]:
        """At a fork, the way that most lanes take; among equals, the straightest."""
        lanes: dict[Row, Counter[Link]] = defaultdict(Counter)
        bends: dict[tuple[Row, Link], float] = defaultdict(float)
        for one, other in pairs:
            row, link = self.row_of[one], self.link(one, other)
            lanes[row][link] += 1
            bends[row, link] += abs(self.turn(one, other))
        return {
            row: max(counts, key=lambda link: (counts[link], -bends[row, link]))
            for row, counts in lanes.items()
        }

    def _is_a_lane_change(self, one: int, other: int) -> bool:
        """A map may link a lane to the one beside its own successor, where a lane ends or begins.

        That link would cut across traffic, so it is left to a lane change where one is allowed.
        """
        main, link = self.ahead[self.row_of[one]], self.link(one, other)
        if link.row != main.row or abs(side := link.shift - main.shift) != 1:
            return False
        in_line = self._index(one) + main.shift
        before = side in dict(self.crossable(one))
        return before or (
            0 <= in_line < len(main.row) and side in dict(self.crossable(main.row[in_line]))
        )

    def _lane_names(self) -> dict[int, int]:
        """For each lanelet, the id of the first lanelet of its lane; on a ring, the lowest id."""
        after = {}
        for one, row in self.row_of.items():
            link = self.ahead.get(row)
            is_mutual = link and self.behind[link.row] == (row, -link.shift)
            if link and is_mutual and 0 <= self._index(one) + link.shift < len(link.row):
                after[one] = link.row[self._index(one) + link.shift]
        names: dict[int, int] = {}
        for first in (*sorted(set(self.row_of) - set(after.values())), *sorted(self.row_of)):
            one = first
            while one not in names:
                names[one] = first
                one = after.get(one, one)
        return names


def _rows(lanelets: Mapping[int, Lanelet]) -> Iterator[Row]:
    """Every lanelet is in one, even where a broken map has neighbours go round in a circle."""
    lefts, used = {one.left for one in lanelets.values()}, set()
    for first in sorted(lanelets, key=lambda one: one in lefts):
        row: list[int] = []
        one: int | None = first
        while one is not None and one in lanelets and one not in used:
            row.append(one)
            used.add(one)
            one = lanelets[one].left
        if row:
            yield tuple(row)


def _with_touching_neighbours(lanelets: Mapping[int, Lanelet]) -> dict[int, Lanelet]:
    """Through a junction, lanes that run side by side are often drawn with no line in common."""
    taken, starting_in = {one.left for one in lanelets.values()}, defaultdict(list)
    for name, one in lanelets.items():
        if name not in taken:
            starting_in[_cell(_border_ends(one, -1)[0])].append(name)
    joined = dict(lanelets)
    for name, one in lanelets.items():
        if one.left is not None:
            continue
        ends = _border_ends(one, 1)
        x, y = _cell(ends[0])
        near = itertools.product((x - 1, x, x + 1), (y - 1, y, y + 1))
        misses = {
            other: max(
                abs(a - b) for a, b in zip(ends, _border_ends(lanelets[other], -1), strict=True)
            )
            for cell in near
            for other in starting_in.get(cell, ())
            if other != name and other not in taken
        }
        if misses and misses[best := min(misses, key=misses.__getitem__)] < TOUCHING:
            joined[best] = joined[best]._replace(may_change=(joined[best].may_change[0], False))
            joined[name] = joined[name]._replace(
                left=best, may_change=(False, joined[name].may_change[1])
            )
            taken.add(best)
    return joined


def _border_ends(lanelet: Lanelet, side: int) -> tuple[complex, complex]:
    first, second, last_but_one, last = (complex(*lanelet.centerline[i]) for i in (0, 1, -2, -1))
    across = 1j * side * lanelet.width / 2
    return (
        first + across * cmath.rect(1, cmath.phase(second - first)),
        last + across * cmath.rect(1, cmath.phase(last - last_but_one)),
    )


def _cell(place: complex) -> tuple[int, int]:
    return int(place.real // CELL), int(place.imag // CELL)
