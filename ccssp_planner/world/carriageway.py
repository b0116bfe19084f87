"""Lanes side by side in one direction, and the coordinates that make them look straight."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.errors import InputError
from ccssp_planner.world.reference_line import SMOOTHING, ReferenceLine, distances_along, resample
from ccssp_planner.world.scene import Vehicle

RAGGED_END = 10.0  # [m] lanes that end this close to the last one end together: the map ends
TAPER = 0.75  # a lane nearer to its neighbour than this share of the usual spacing has ended


@dataclass(frozen=True)
class Stretch:
    """A piece of one lane, as a map gives it."""

    lane: int
    centerline: Floats  # [point, xy] in the direction of travel [m]
    width: float  # [m]
    speed_limit: float  # [m/s]


class LanePositions(NamedTuple):
    """Vehicles in lane coordinates: along the road, and to the left of lane 0's centre."""

    station: Floats  # [m]
    lateral: Floats  # [m]
    speed: Floats  # [m/s]
    lateral_speed: Floats  # [m/s]


class Carriageway:
    """Lanes keep their number and their lateral position along its whole length.

    Each may be absent in places. Past the ends of the map, the lanes there carry on straight.
    """

    def __init__(self, stretches: Sequence[Stretch], endless: bool = False) -> None:
        self.endless = endless
        self.line = _reference_line(stretches)
        self.lanes = 1 + max(stretch.lane for stretch in stretches)
        self.widths = np.array(
            [np.median([s.width for s in stretches if s.lane == i]) for i in range(self.lanes)]
        )
        self.centres = np.cumsum(self.widths) - self.widths / 2 - self.widths[0] / 2
        self.lines = np.append(
            self.centres - self.widths / 2, self.widths.sum() - self.widths[0] / 2
        )
        self._stretches = tuple(stretches)
        self._stretch_at, self._offsets = _sample(self.line, stretches, self.lanes)
        self._present = self._stretch_at >= 0
        self._check_order()
        self._end_tapers()
        self._fill_gaps()
        points = [self.line.point(self.line.stations, offsets) for offsets in self._offsets]
        self._distances = np.array([distances_along(lane) for lane in points])
        self._turns = _slopes(self._offsets, self._distances)
        self._gaps = [self._gaps_of(lane) for lane in range(self.lanes)]

    def locate(self, vehicles: Sequence[Vehicle]) -> LanePositions:
        """Each vehicle is measured from the centre line of the nearest lane that is there."""
        states = np.array([(v.x, v.y, v.vx, v.vy) for v in vehicles], dtype=float).reshape(-1, 4)
        station, offset = self.line.project(states[:, :2])
        sample, own = self._sample_at(station), np.arange(len(states))
        aside = offset - np.array(
            [np.interp(station, self.line.stations, o) for o in self._offsets]
        )
        lane = np.where(self._present[:, sample], np.abs(aside), np.inf).argmin(axis=0)
        heading = self.line.heading(station) + self._turns[lane, sample] * self.is_mapped(station)
        cos, sin, (vx, vy) = np.cos(heading), np.sin(heading), states[:, 2:].T
        lateral = self.centres[lane] + aside[lane, own]
        return LanePositions(station, lateral, vx * cos + vy * sin, vy * cos - vx * sin)

    def to_map(self, station: Floats, lateral: Floats) -> Floats:
        """The map positions [..., xy] of lane coordinates."""
        lane = self.lane_at(lateral).clip(0, self.lanes - 1)
        offset = self._offsets[lane, self._sample_at(station)] + lateral - self.centres[lane]
        return self.line.point(station, offset)

    def lane_at(self, lateral: Floats) -> Indices:
        """The lane around each lateral position: -1 right of the road, `lanes` left of it."""
        return (np.searchsorted(self.lines, lateral, side="right") - 1).astype(np.int32)

    def has_lane(self, lane: Indices, station: Floats) -> Flags:
        exists = (lane >= 0) & (lane < self.lanes)
        return exists & self._present[lane * exists, self._sample_at(station)]

    def nearest_lane(self, station: float, lateral: float) -> tuple[int, float]:
        """The nearest lane that is there, and how far the position is outside it [m]."""
        outside = np.abs(lateral - self.centres) - self.widths / 2
        outside[~self._present[:, self._sample_at(np.array(station))]] = np.inf
        return int(outside.argmin()), float(outside.min())

    def is_mapped(self, station: Floats) -> Flags:
        return ((station >= 0) & (station <= self.line.stations[-1])) | self.endless

    def speed_limit(self, lane: int, station: float) -> float:
        return self._stretches[
            self._stretch_at[lane, self._sample_at(np.array(station))]
        ].speed_limit

    def gaps(self, lane: int) -> Floats:
        """[gap, (first, last station)] where the lane is absent; infinite past the map's ends."""
        return self._gaps[lane]

    def distance_along(self, lane: int, station: Floats) -> Floats:
        """Stations as distances driven in `lane`, which differ on a curve."""
        return _extended(station, self.line.stations, self._distances[lane])

    def station_at(self, lane: int, distance: Floats) -> Floats:
        return _extended(distance, self._distances[lane], self.line.stations)

    def _sample_at(self, station: Floats) -> Indices:
        last = len(self.line.stations) - 1
        return np.minimum(np.maximum(station / self.line.stations[1] + 0.5, 0), last).astype(
            np.int32
        )

    def _check_order(self) -> None:
        for lane, spacing in enumerate(np.diff(self._offsets, axis=0)):
            shared = spacing[~np.isnan(spacing)]
            if len(shared) and shared.max() < TAPER * (self.centres[lane + 1] - self.centres[lane]):
                raise InputError(
                    f"lane {lane + 1} is not a lane's width to the left of lane {lane} "
                    f"(at most {shared.max():.1f} m); list the lanes from right to left"
                )
        for lane in np.flatnonzero(~self._present.any(axis=1)).tolist():
            raise InputError(f"lane {lane} does not run alongside the others")

    def _end_tapers(self) -> None:
        """Where two lanes run together, the one that is absent somewhere is the one that ends."""
        cover = self._present.sum(axis=1)
        for lane, spacing in enumerate(np.diff(self._offsets, axis=0)):
            merging = spacing < TAPER * (self.centres[lane + 1] - self.centres[lane])
            self._present[lane + int(cover[lane + 1] < cover[lane]), merging] = False

    def _fill_gaps(self) -> None:
        """Give absent lanes a place beside the nearest present one, so every position maps back."""
        samples, lanes = np.arange(self._offsets.shape[1]), np.arange(self.lanes)
        for lane in lanes:
            apart = np.where(self._present, np.abs(lanes - lane)[:, np.newaxis], self.lanes)
            nearest = apart.argmin(axis=0)
            beside = self._offsets[nearest, samples] + self.centres[lane] - self.centres[nearest]
            self._offsets[lane] = np.nan_to_num(beside)

    def _gaps_of(self, lane: int) -> Floats:
        edges = np.flatnonzero(np.diff(np.r_[True, self._present[lane], True]))
        between = (self.line.stations[1:] + self.line.stations[:-1]) / 2
        return np.r_[-np.inf, between, np.inf][edges].reshape(-1, 2)


def _reference_line(stretches: Sequence[Stretch]) -> ReferenceLine:
    """The longest stretch, carried on alongside whichever others reach further."""
    remaining = sorted(
        (resample(stretch.centerline)[1] for stretch in stretches), key=len, reverse=True
    )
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


def _sample(
    line: ReferenceLine, stretches: Sequence[Stretch], lanes: int
) -> tuple[Indices, Floats]:
    """[lane, sample]: the stretch that is there (or -1), and its centre's offset (or NaN)."""
    owner = np.full((lanes, len(line.stations)), -1, dtype=np.int32)
    offsets = np.full(owner.shape, np.nan)
    ragged = min(RAGGED_END, line.stations[-1] / 4)
    for index, stretch in enumerate(stretches):
        station, offset = line.project(resample(stretch.centerline)[1])
        if station[-1] < station[0]:
            raise InputError(f"lane {stretch.lane} runs against the others")
        first = -np.inf if station[0] < ragged else station[0] - 0.5
        last = np.inf if station[-1] > line.stations[-1] - ragged else station[-1] + 0.5
        covered = (line.stations >= first) & (line.stations <= last)
        owner[stretch.lane, covered] = index
        rising = np.maximum.accumulate(station)
        offsets[stretch.lane, covered] = np.interp(line.stations[covered], rising, offset)
    return owner, offsets


def _slopes(offsets: Floats, distances: Floats) -> Floats:
    """[lane, sample] the angle between each lane and the reference line [rad]."""
    index = np.arange(offsets.shape[1])
    ahead, behind = np.minimum(index + SMOOTHING, index[-1]), np.maximum(index - SMOOTHING, 0)
    rise, run = offsets[:, ahead] - offsets[:, behind], distances[:, ahead] - distances[:, behind]
    return np.arcsin((rise / np.maximum(run, 1e-6)).clip(-1, 1))


def _extended(x: Floats, known_x: Floats, known_y: Floats) -> Floats:
    """Interpolate, and carry on with a slope of 1 past the ends."""
    inside = np.minimum(np.maximum(x, known_x[0]), known_x[-1])
    return np.interp(inside, known_x, known_y) + x - inside
