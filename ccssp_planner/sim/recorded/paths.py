"""A recording as one path for each vehicle, in lane coordinates."""

import functools
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.replay.recorded_traffic import read_recording
from ccssp_planner.world import Vehicle
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.recording import Reading, Recording

LONGEST_GAP = 1.0  # [s] in a track, which is bridged
LARGEST_JUMP = 3.0  # [m] from where a track was expected; further off, it is another vehicle


class State(NamedTuple):
    station: Floats  # [m]
    lateral: Floats  # [m]
    speed: Floats  # [m/s]
    lateral_speed: Floats  # [m/s]


class Paths:
    """A track is a number. Times are on the recording's clock, from its start."""

    def __init__(self, recording: Recording) -> None:
        self.road: Carriageway = recording.road
        self.notes = recording.notes
        self.vehicles: list[Vehicle] = []  # [track] as first seen
        track, time, *state = _rows(recording, self.vehicles).T
        tracks = np.arange(len(self.vehicles))
        self.first = time[track.searchsorted(tracks)]
        self.last = time[track.searchsorted(tracks, side="right") - 1]
        self.length = np.array([vehicle.length for vehicle in self.vehicles], dtype=float)
        self.width = np.array([vehicle.width for vehicle in self.vehicles], dtype=float)
        # One clock runs through all tracks in turn, so that one interpolation serves them all.
        self._span = time.max(initial=0.0) + 1.0
        self._clock, self._state = track * self._span + time, [np.array(one) for one in state]

    def at(self, tracks: Indices, times: Floats) -> State:
        """Before a track's start or after its end, that start or end."""
        when = tracks * self._span + np.clip(times, self.first[tracks], self.last[tracks])
        return State._make(np.interp(when, self._clock, column) for column in self._state)


def load_paths(file: str, reading: Reading) -> Paths:
    """Kept for a process's later episodes, until the file changes."""
    changed = Path(file).stat().st_mtime_ns if Path(file).exists() else 0
    return _cached(Path.cwd(), changed, file, reading)


@functools.lru_cache(maxsize=32)
def _cached(folder: Path, changed: int, file: str, reading: Reading) -> Paths:
    return Paths(read_recording(Path(file), reading))


def _rows(recording: Recording, vehicles: list[Vehicle]) -> Floats:
    """(track, time, *State), by track and then by time. Each new track's vehicle is appended."""
    latest: dict[str, tuple[int, float, Vehicle]] = {}  # by id: its track, and when it was seen
    parts, clock, before = [np.empty((0, 2 + len(State._fields)))], 0.0, None
    for stamp, seen in recording.snapshots:
        if before is not None:
            if stamp == before:
                continue
            clock += stamp - before if stamp > before else 2 * LONGEST_GAP  # the bag has looped
        before, tracks = stamp, []
        for vehicle in seen:
            track, then, old = latest.get(vehicle.id, (-1, -np.inf, vehicle))
            if not _continues(old, vehicle, clock - then):
                track = len(vehicles)
                vehicles.append(vehicle)
            latest[vehicle.id] = track, clock, vehicle
            tracks.append(track)
        located = recording.road.locate(seen)
        state = [getattr(located, name) for name in State._fields]
        parts.append(np.column_stack([tracks, np.full(len(seen), clock), *state]))
    rows = np.concatenate(parts)
    return rows[rows[:, 0].argsort(kind="stable")]


def _continues(old: Vehicle, new: Vehicle, elapsed: float) -> bool:
    if elapsed > LONGEST_GAP + 1e-6:
        return False
    expected = complex(old.x, old.y) + complex(old.vx + new.vx, old.vy + new.vy) / 2 * elapsed
    return abs(complex(new.x, new.y) - expected) <= LARGEST_JUMP
