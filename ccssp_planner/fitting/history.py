"""Where every vehicle of a recording truly was, with hindsight."""

import itertools
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.recording import Recording, Snapshot
from ccssp_planner.world.scene import Vehicle

INTERVAL = 0.5  # [s] between a track's samples
SMOOTHING = 1.8  # [s] standard deviation of the window that makes a clean copy of a track
FINE = 0.1  # [s] at which a track is resampled for that


class History(NamedTuple):
    """One entry for each vehicle in each frame, by track and then by time."""

    track: Indices
    time: Floats  # [s] never going back
    station: Floats  # [m]
    lateral: Floats  # [m]
    speed: Floats  # [m/s]
    length: Floats  # [m]
    width: Floats  # [m]
    is_sampled: Floats  # 0 for the car that made the recording, else 1

    def select(self, rows: Indices | slice) -> "History":
        return History._make(column[rows] for column in self)

    def tracks(self) -> list["History"]:
        ends = [0, *(np.flatnonzero(np.diff(self.track)) + 1).tolist(), len(self.track)]
        return [self.select(slice(a, b)) for a, b in itertools.pairwise(ends) if b > a]

    def at(self, times: Floats) -> "History":
        """For a single track."""
        columns = (np.interp(times, self.time, column) for column in self[2:])
        return History(np.full(len(times), self.track[0], np.int32), times, *columns)

    def on_grid(self, interval: float) -> "History":
        """For a single track: at the whole multiples of `interval` that it spans."""
        first, last = self.time[0] / interval - 1e-6, self.time[-1] / interval + 1e-6
        return self.at(np.arange(np.ceil(first), np.floor(last) + 1) * interval)


def smoothed(history: History, road: Carriageway) -> Recording:
    """The same traffic as a tracker with little lateral noise would show it."""
    reach = round(3 * SMOOTHING / FINE)
    window = np.exp(-0.5 * (np.arange(-reach, reach + 1) * FINE / SMOOTHING) ** 2)
    frames: dict[int, list[Vehicle]] = {}
    for track in history.tracks():
        fine = track.on_grid(FINE)
        if len(fine.time) < 2 or not track.is_sampled[0]:
            continue
        padded = np.pad(fine.lateral, reach, "reflect", reflect_type="odd")
        lateral = np.convolve(padded, window / window.sum(), "valid")
        velocity = fine.speed + 1j * np.gradient(lateral, FINE)
        velocity *= np.exp(1j * road.line.heading(fine.station))
        place = road.to_map(fine.station, lateral)
        rows = np.column_stack([place, velocity.real, velocity.imag, fine.length, fine.width])
        ticks, every = np.round(fine.time / FINE).astype(int), round(INTERVAL / FINE)
        due = ticks % every == 0
        for tick, row in zip(ticks[due].tolist(), rows[due].tolist(), strict=True):
            frames.setdefault(tick, []).append(Vehicle(str(track.track[0]), *row))
    snapshots: list[Snapshot] = [(tick * FINE, frames[tick]) for tick in sorted(frames)]
    return Recording(road, snapshots)
