"""Pieces of lane as maps give them, and one line along all of them to measure them from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.errors import InputError
from ccssp_planner.world.reference_line import ReferenceLine, resample

RAGGED_END = 10.0  # [m] lanes that end this close to the last one end together: the map ends


@dataclass(frozen=True)
class Stretch:
    lane: int
    centerline: Floats  # [point, xy] in the direction of travel [m]
    width: float  # [m]
    speed_limit: float  # [m/s]
    may_change: tuple[bool, bool] = (True, True)  # to the left, to the right
    lane_id: str = ""  # by default the lane's number
    heights: Floats | None = None  # [point] [m]
    lanelet: int | None = None  # its id in a lane graph
    leads_on: bool = False  # on the map, even if not on this carriageway


def reference_line(stretches: Sequence[Stretch]) -> ReferenceLine:
    """The longest lane, carried on alongside whichever others reach further."""
    runs: list[list[Floats]] = []
    for stretch in sorted(stretches, key=lambda stretch: stretch.lane):
        if runs and np.hypot(*(runs[-1][-1][-1] - stretch.centerline[0])) < 1.0:
            runs[-1].append(stretch.centerline)
        else:
            runs.append([stretch.centerline])
    remaining = sorted((resample(np.vstack(run))[1] for run in runs), key=len, reverse=True)
    line = ReferenceLine(remaining.pop(0))
    while grown := next(
        filter(None, (_grow(line, remaining, i) for i in range(len(remaining)))), None
    ):
        line = grown
    return line


def _grow(line: ReferenceLine, remaining: list[Floats], index: int) -> ReferenceLine | None:
    """The line extended along remaining[index], which is used up, if that passes an end of it."""
    other, points = ReferenceLine(remaining[index]), line.points
    (first, last), (first_offset, last_offset) = other.project(line.points[[0, -1]])
    length, reach = other.stations[-1], 50.0  # [m] wider than any carriageway
    if -1.0 < last < length - 1.0 and abs(last_offset) < reach:
        stations = other.stations[other.stations > last + 0.5]
        points = np.vstack([points, other.point(stations, last_offset)])
    if 1.0 < first < length + 1.0 and abs(first_offset) < reach:
        stations = other.stations[other.stations < first - 0.5]
        points = np.vstack([other.point(stations, first_offset), points])
    if points is line.points:
        return None
    del remaining[index]
    return ReferenceLine(points)


def sample_lanes(
    line: ReferenceLine, stretches: Sequence[Stretch], lanes: int
) -> tuple[Indices, Floats, Floats]:
    """[lane, sample]: the stretch that is there (or -1), and its centre's offset (or NaN).

    Also each stretch's first and last station.
    """
    owner = np.full((lanes, len(line.stations)), -1, dtype=np.int32)
    offsets, spans = np.full(owner.shape, np.nan), np.empty((len(stretches), 2))
    for index, stretch in enumerate(stretches):
        station, offset = line.project(resample(stretch.centerline)[1])
        if station[-1] < station[0] - 0.5:
            raise InputError(f"lane {stretch.lane} runs against the others")
        covered = slice(*line.stations.searchsorted([station[0] - 0.75, station[-1] + 0.75]))
        owner[stretch.lane, covered], spans[index] = index, station[[0, -1]]
        rising = np.maximum.accumulate(station)
        offsets[stretch.lane, covered] = np.interp(line.stations[covered], rising, offset)
    ragged = min(RAGGED_END, line.stations[-1] / 4)
    for lane in range(lanes):
        if not len(there := np.flatnonzero(owner[lane] >= 0)):
            raise InputError(f"lane {lane} does not run alongside the others")
        for table in (owner, offsets):
            if line.stations[there[0]] < ragged:
                table[lane, : there[0]] = table[lane, there[0]]
            if line.stations[there[-1]] > line.stations[-1] - ragged:
                table[lane, there[-1] :] = table[lane, there[-1]]
    return owner, offsets, spans


def sample_heights(line: ReferenceLine, stretches: Sequence[Stretch]) -> Floats:
    """[sample] [m], from whichever lane is there."""
    heights = np.zeros(len(line.stations))
    for stretch in stretches:
        if stretch.heights is not None:
            station = np.maximum.accumulate(line.project(stretch.centerline)[0])
            covered = slice(*line.stations.searchsorted([station[0] - 1, station[-1] + 1]))
            heights[covered] = np.interp(line.stations[covered], station, stretch.heights)
    return heights
