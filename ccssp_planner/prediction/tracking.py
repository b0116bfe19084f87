"""What is remembered of each track from one cycle to the next. Only the past is ever used."""

import math
import operator
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.scene import Vehicle, advanced

SAME_VEHICLE = 2.5  # [m] from where a track was expected; further off, its id has been reused
LONGEST_GAP = 1.5  # [s] after which a track's history no longer applies
HEADING_NOISE = 0.15  # [rad] a box this close to its lane's heading counts as aligned
STRAIGHTENS = 5.0  # [m/s]
MOST_STDDEV = 3.0  # [m, m/s] trackers mark "unknown" with huge variances, which would hide a car
MOST_ACCELERATION = 10.0  # [m/s^2]

# Time constants of the filters [s]. They hold at any frame rate.
LATERAL_TIME, LATERAL_SPEED_TIME, ACCELERATION_TIME = 0.25, 0.1, 0.6
DRIFT_TIMES = (1.5, 8.0, 25.0)  # a drift is the distance from the mean lateral position over these

# Columns of Tracks.rows
BORN, SEEN, X, Y, VX, VY, SPEED, LATERAL, LATERAL_SPEED, ACCELERATION, DRIFTS = range(11)
COLUMNS = DRIFTS + len(DRIFT_TIMES)

_MEASURED = operator.attrgetter(
    *("x", "y", "vx", "vy", "length", "width", "heading"),
    *("position_stddev", "speed_stddev", "existence", "follows_lanes"),
)


class Tracks(NamedTuple):
    vehicles: tuple[Vehicle, ...] = ()  # as last seen
    rows: Floats = np.empty((0, COLUMNS))


class Traffic(NamedTuple):
    """The other vehicles in lane coordinates, one array entry each."""

    ids: tuple[str, ...]
    station: Floats  # [m]
    lateral: Floats  # [m] filtered
    speed: Floats  # [m/s]
    lateral_speed: Floats  # [m/s] filtered
    acceleration: Floats  # [m/s^2] filtered
    drift: Floats  # [m] over each of DRIFT_TIMES
    slow_drift: Floats
    lasting_drift: Floats
    length: Floats  # [m] along the lane
    width: Floats  # [m] across it
    position_stddev: Floats  # [m]
    speed_stddev: Floats  # [m/s]
    existence: Floats
    follows_lanes: Floats  # 1 or 0

    @classmethod
    def of(cls, ids: Sequence[str], **columns: ArrayLike) -> "Traffic":
        """Columns that are left out describe a certain vehicle at rest."""
        given: dict[str, Any] = {"existence": 1.0, "follows_lanes": 1.0} | columns
        blank = np.zeros(len(ids))
        return cls(tuple(ids), *(blank + given.get(name, 0.0) for name in cls._fields[1:]))

    @classmethod
    def joined(cls, *parts: "Traffic") -> "Traffic":
        columns = zip(*(part[1:] for part in parts), strict=True)
        return cls(
            tuple(name for part in parts for name in part.ids), *map(np.concatenate, columns)
        )


def update_tracks(
    tracks: Tracks, time: float, seen: Sequence[Vehicle], road: Carriageway, memory: float
) -> tuple[Tracks, Traffic]:
    """Filter each track, and carry a vehicle on for `memory` seconds when it drops out."""
    places = {vehicle.id: row for row, vehicle in enumerate(tracks.vehicles)}
    before = [places.pop(vehicle.id, -1) for vehicle in seen]
    missing = _missing(tracks, list(places.values()), time, seen, memory)
    guessed = [advanced(tracks.vehicles[row], time - tracks.rows[row, SEEN]) for row in missing]
    measured = np.array([*map(_MEASURED, (*seen, *guessed))], dtype=float).reshape(-1, 11)
    located = road.locate_states(measured[:, :4])
    earlier = np.array(before + missing, dtype=np.int32)
    rows, columns = _filter(tracks.rows, earlier, len(seen), time, measured, np.array(located))
    vehicles = (*seen, *(tracks.vehicles[row] for row in missing))
    return Tracks(vehicles, rows), Traffic(tuple(vehicle.id for vehicle in vehicles), *columns)


def _missing(
    tracks: Tracks, unseen: list[int], time: float, seen: Sequence[Vehicle], memory: float
) -> list[int]:
    """The recent ones among the `unseen` rows that have not come back under another id."""
    recent = [row for row in unseen if 0 < time - tracks.rows[row, SEEN] <= memory]
    if not recent or not seen:
        return recent
    positions, old = np.array([complex(v.x, v.y) for v in seen]), tracks.rows[recent]
    expected = old[:, X] + 1j * old[:, Y] + (old[:, VX] + 1j * old[:, VY]) * (time - old[:, SEEN])
    return [
        row
        for row, z in zip(recent, expected, strict=True)
        if np.abs(positions - z).min() > SAME_VEHICLE
    ]


@kernel
def _filter(
    last_rows: Floats, earlier: Indices, seen: int, time: float, measured: Floats, located: Floats
) -> tuple[Floats, Floats]:
    """The tracks' new rows, and the columns of Traffic. Those from `seen` on are carried over."""
    rows, columns = np.zeros((len(earlier), COLUMNS)), np.empty((14, len(earlier)))
    for index, row in enumerate(rows):
        station, lateral, speed, lateral_speed, lane_heading = located[:, index]
        if index >= seen:
            row[:] = last_rows[earlier[index]]
        else:
            row[BORN], row[SEEN], row[X : VY + 1] = time, time, measured[index, :4]
            row[SPEED], row[LATERAL], row[LATERAL_SPEED] = speed, lateral, lateral_speed
            if earlier[index] < 0 or not _continue(last_rows[earlier[index]], row):
                row[DRIFTS:] = 0.6 * lateral_speed  # as if it had begun to move a moment ago
            lateral = row[LATERAL]
        out = columns[:, index]
        out[0], out[1], out[2], out[3:8] = station, lateral, speed, row[LATERAL_SPEED:]
        # A car that is turned at speed is changing lane, and will straighten up as it arrives.
        turn = measured[index, 6] - lane_heading if abs(speed) < STRAIGHTENS else np.nan
        out[8], out[9] = _extent(measured[index, 4], measured[index, 5], turn)
        out[10], out[11] = (
            min(measured[index, 7], MOST_STDDEV),
            min(measured[index, 8], MOST_STDDEV),
        )
        out[12:] = measured[index, 9:]
    return rows, columns


@kernel
def _continue(last: Floats, row: Floats) -> bool:
    """Blend the measured `row` with the track's last one, unless it is another vehicle."""
    elapsed = row[SEEN] - last[SEEN]
    dx = row[X] - last[X] - (row[VX] + last[VX]) / 2 * elapsed
    dy = row[Y] - last[Y] - (row[VY] + last[VY]) / 2 * elapsed
    expected = last[LATERAL] + row[LATERAL_SPEED] * elapsed
    if (
        max(math.hypot(dx, dy), abs(row[LATERAL] - expected)) > SAME_VEHICLE
        or elapsed > LONGEST_GAP
    ):
        return False
    row[BORN], row[ACCELERATION:] = last[BORN], last[ACCELERATION:]
    if elapsed > 0:
        change = min(
            max((row[SPEED] - last[SPEED]) / elapsed, -MOST_ACCELERATION), MOST_ACCELERATION
        )
        row[ACCELERATION] = _blend(last[ACCELERATION], change, elapsed / ACCELERATION_TIME)
        row[LATERAL] = _blend(expected, row[LATERAL], elapsed / LATERAL_TIME)
        row[LATERAL_SPEED] = _blend(
            last[LATERAL_SPEED], row[LATERAL_SPEED], elapsed / LATERAL_SPEED_TIME
        )
        pace = (row[LATERAL] - last[LATERAL]) / elapsed
        for column, constant in enumerate(DRIFT_TIMES, DRIFTS):
            row[column] = _blend(last[column], pace * constant, elapsed / constant)
    return True


@kernel
def _blend(old: float, new: float, time_constants: float) -> float:
    return new + (old - new) * math.exp(-time_constants)


@kernel
def _extent(length: float, width: float, turn: float) -> tuple[float, float]:
    """The box's size along and across the lane. NaN is a heading that was not given."""
    if math.isnan(turn):
        return length, width
    angle = math.acos(abs(math.cos(turn)))
    angle = min(angle, 2 * max(angle - HEADING_NOISE, 0.0))
    cos, sin = math.cos(angle), math.sin(angle)
    return length * cos + width * sin, length * sin + width * cos
