"""A curve with coordinates along and across it."""

import math

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel

SPACING = 1.0  # [m] between samples
SMOOTHING = 5  # samples to each side over which a heading is taken; surveyed points are noisy
LEAST_STRIDE = 8  # samples skipped in the first round of a search
AFRESH_EVERY = 16  # points in a row, after which one is searched for afresh
BESIDE = 15.0  # [m] from the line


class ReferenceLine:
    """An evenly sampled polyline that carries on straight past both ends.

    A point's station is its distance along the line, and its offset is to the left of it [m].
    """

    def __init__(self, points: Floats) -> None:
        self.stations, self.points = resample(points)
        index = np.arange(len(self.points))
        ahead = np.minimum(index + SMOOTHING, index[-1])
        chords = self.points[ahead] - self.points[np.maximum(index - SMOOTHING, 0)]
        self.headings = np.unwrap(np.arctan2(chords[:, 1], chords[:, 0]))

    def project(self, points: Floats) -> tuple[Floats, Floats]:
        """The stations and offsets of points[point, xy]."""
        station, offset = _project(self.points, self.headings, self.stations[1], points.copy())
        return station, offset

    def heading(self, station: Floats) -> Floats:
        return np.interp(station, self.stations, self.headings)

    def point(self, station: Floats, offset: Floats) -> Floats:
        """The map positions [..., xy] at these stations and offsets."""
        blank = np.zeros(np.broadcast(station, offset).shape)
        flat = (blank + station).ravel(), (blank + offset).ravel()
        return _points(self.points, self.headings, self.stations[1], *flat).reshape(*blank.shape, 2)


def distances_along(points: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])


def resample(points: Floats) -> tuple[Floats, Floats]:
    """Stations about SPACING apart, from end to end, and the polyline's points there."""
    along = distances_along(points)
    stations = np.linspace(0.0, along[-1], max(round(along[-1] / SPACING), 1) + 1)
    return stations, np.column_stack([np.interp(stations, along, axis) for axis in points.T])


@kernel
def _project(samples: Floats, headings: Floats, spacing: float, points: Floats) -> Floats:
    out = np.empty((2, len(points)))
    for index in range(len(points)):
        x, y = points[index, 0], points[index, 1]
        if index % AFRESH_EVERY and _is_next_to(points[index - 1], x, y, out[1, index - 1]):
            station = out[0, index - 1]
        else:
            station = _nearest_sample(samples, spacing, x, y) * spacing
        for _ in range(2):  # the second round allows for the line's turning between samples
            along, foot_x, foot_y, heading = _foot(samples, headings, spacing, station)
            dx, dy, cos, sin = x - foot_x, y - foot_y, np.cos(heading), np.sin(heading)
            station = along + dx * cos + dy * sin
            out[0, index], out[1, index] = station, dy * cos - dx * sin
    return out


@kernel
def _is_next_to(last: Floats, x: float, y: float, last_offset: float) -> bool:
    """As along a lane that is being laid out, where the last point's station is a good start."""
    return math.hypot(x - last[0], y - last[1]) < 1.5 * SPACING and abs(last_offset) < BESIDE


@kernel
def _points(
    samples: Floats, headings: Floats, spacing: float, station: Floats, offset: Floats
) -> Floats:
    out = np.empty((len(station), 2))
    for index in range(len(station)):
        along, x, y, heading = _foot(samples, headings, spacing, station[index])
        beyond, cos, sin = station[index] - along, np.cos(heading), np.sin(heading)
        out[index, 0] = x + beyond * cos - offset[index] * sin
        out[index, 1] = y + beyond * sin + offset[index] * cos
    return out


@kernel
def _foot(
    samples: Floats, headings: Floats, spacing: float, station: float
) -> tuple[float, float, float, float]:
    """The nearest station within the line's ends, and x, y and the heading there."""
    place = min(station / spacing, len(samples) - 1) if station > 0 else 0.0
    low = min(int(place), len(samples) - 2)
    share = place - low
    return (
        place * spacing,
        samples[low, 0] + share * (samples[low + 1, 0] - samples[low, 0]),
        samples[low, 1] + share * (samples[low + 1, 1] - samples[low, 1]),
        headings[low] + share * (headings[low + 1] - headings[low]),
    )


@kernel
def _nearest_sample(samples: Floats, spacing: float, x: float, y: float) -> int:
    """Nothing within half a sample's distance from the point can be much nearer, so the first
    round strides over that. Its time grows only with the logarithm of the line's length."""
    nearest, least, sample, last = 0, np.inf, 0, len(samples) - 1
    while True:
        distance = math.hypot(samples[sample, 0] - x, samples[sample, 1] - y)
        if distance < least:
            least, nearest = distance, sample
        if sample == last or not distance < np.inf:
            break
        sample = min(sample + max(int(min(distance / 2 / spacing, last)), LEAST_STRIDE), last)
    reach = max(int(min(least / 2 / spacing, 10 * LEAST_STRIDE)), LEAST_STRIDE)
    least = np.inf
    for sample in range(max(nearest - reach, 0), min(nearest + reach, last) + 1):
        squared = (samples[sample, 0] - x) ** 2 + (samples[sample, 1] - y) ** 2
        if squared < least:
            least, nearest = squared, sample
    return nearest
