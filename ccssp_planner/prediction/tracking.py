"""What is remembered of each track from one cycle to the next, and how far it is trusted."""

import math
import operator
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.prediction import track_filter as column
from ccssp_planner.prediction.track_filter import BORN, COLUMNS, FIRST_TRUST, SEEN, VX, VY, X, Y
from ccssp_planner.prediction.traffic import Traffic
from ccssp_planner.world.carriageway import Carriageway, LanePositions
from ccssp_planner.world.scene import Vehicle, aged

SAME_VEHICLE = 2.5  # [m] from where a track was expected; further off, it is another vehicle
LONGEST_GAP = 1.5  # [s] after which a track's history no longer applies
REMEMBERED = 30.0  # [s] for which a fallback allows for the vehicles that were last seen
HEADING_NOISE = 0.15  # [rad] a box this close to its lane's heading counts as aligned
STRAIGHTENS = 5.0  # [m/s]
MOST_STDDEV = 3.0  # [m, m/s] trackers mark "unknown" with huge variances, which would hide a car

# A track is clean up to the first of each pair, and noisy from the second.
ROUGHNESS = (0.15, 0.3)  # [m/s^2]
REPORTED_SPEED_NOISE = (0.15, 0.5)  # [m/s]
REPORTED_POSITION_NOISE = (0.3, 1.0)  # [m]

# Real vehicles come into view from afar, or from behind another. Ghosts appear anywhere.
PLAIN_VIEW = 130.0  # [m]
HIDES = 1.0  # [m] by which a line of sight may miss a box that still hides what is beyond
TRUST_IN_PLAIN_VIEW = 0.1
TRUSTED_AFTER = 0.4  # [s]


class Tracks(NamedTuple):
    vehicles: tuple[Vehicle, ...] = ()  # as last seen
    rows: Floats = np.empty((0, COLUMNS))  # see track_filter
    has_looked: bool = False  # whether there was an earlier frame, in which a track was absent


class Reports(NamedTuple):
    """Vehicles' fields as columns. A heading that was not given is NaN."""

    x: Floats
    y: Floats
    vx: Floats
    vy: Floats
    length: Floats
    width: Floats
    heading: Floats
    position_stddev: Floats
    speed_stddev: Floats
    existence: Floats
    follows_lanes: Floats

    @classmethod
    def of(cls, vehicles: Sequence[Vehicle]) -> "Reports":
        table = np.array([*map(_FIELDS, vehicles)], dtype=float).reshape(-1, len(cls._fields))
        return cls._make(table.T.copy())


_FIELDS = operator.attrgetter(*Reports._fields)


def update_tracks(
    tracks: Tracks,
    time: float,
    seen: Sequence[Vehicle],
    road: Carriageway,
    memory: float,
    ego: Vehicle | None = None,
) -> tuple[Tracks, Traffic]:
    """Filter each track, and carry a trusted one on for `memory` seconds when it drops out.

    Without an `ego` to have seen them from, all tracks are trusted at once.
    """
    places = {vehicle.id: row for row, vehicle in enumerate(tracks.vehicles)}
    by_id = np.array([places.get(vehicle.id, -1) for vehicle in seen], dtype=np.int32)
    reports = Reports.of(seen)
    earlier, missing = _associate(tracks.rows, by_id, reports, time, memory)
    carried = [tracks.vehicles[row] for row in missing]
    if carried:
        ages = time - tracks.rows[missing, SEEN]
        reports = Reports.of([*seen, *map(aged, carried, ages.tolist())])
    located = road.locate_states(np.column_stack(reports[:4]))
    viewpoint = complex(ego.x, ego.y) if ego and tracks.has_looked else complex(math.nan)
    rows = _filtered(tracks.rows, earlier, missing, time, reports, located, viewpoint)
    vehicles = (*seen, *carried)
    traffic = _traffic(rows, len(seen), reports, located)
    return Tracks(vehicles, rows, True), traffic._replace(ids=tuple(one.id for one in vehicles))


@kernel
def _associate(
    rows: Floats, by_id: Indices, reports: Reports, time: float, memory: float
) -> tuple[Indices, Indices]:
    """Each report's earlier row or -1, and the rows that have dropped out but are carried on.

    A report continues the track of its id if that fits, or else any other that fits.
    """
    earlier, taken = np.full(len(by_id), -1, np.int32), np.zeros(len(rows), np.bool_)
    for one, row in enumerate(by_id):
        if row >= 0:
            taken[row] = True
            if _fits(rows[row], reports, one, time):
                earlier[one] = row
    claimed = np.zeros(len(rows), np.bool_)
    claimed[earlier[earlier >= 0]] = True
    for one in range(len(by_id)):
        for row in range(len(rows) if earlier[one] < 0 else 0):
            if not claimed[row] and _fits(rows[row], reports, one, time):
                earlier[one], claimed[row] = row, True
                break
    missing, count = np.empty(len(rows), np.int32), 0
    for row in range(len(rows)):
        earned = (_trust(rows[row]) - TRUST_IN_PLAIN_VIEW) / (1 - TRUST_IN_PLAIN_VIEW)
        if not (taken[row] or claimed[row]) and 0 < time - rows[row, SEEN] <= memory * earned:
            missing[count], count = row, count + 1
    return earlier, missing[:count].copy()


@kernel
def _fits(last: Floats, reports: Reports, one: int, time: float) -> bool:
    elapsed = time - last[SEEN]
    dx = reports.x[one] - last[X] - (reports.vx[one] + last[VX]) / 2 * elapsed
    dy = reports.y[one] - last[Y] - (reports.vy[one] + last[VY]) / 2 * elapsed
    return math.hypot(dx, dy) <= SAME_VEHICLE


@kernel
def _trust(row: Floats) -> float:
    return min(row[FIRST_TRUST] + (row[SEEN] - row[BORN]) / TRUSTED_AFTER, 1.0)


@kernel
def _filtered(
    last_rows: Floats,
    earlier: Indices,
    missing: Indices,
    time: float,
    reports: Reports,
    located: LanePositions,
    viewpoint: complex,
) -> Floats:
    """The rows of the tracks that are seen, then of those that are carried on."""
    rows = np.zeros((len(earlier) + len(missing), COLUMNS))
    usual_roughness = _usual_roughness(last_rows)
    for one, before in enumerate(earlier):
        row, lateral, lateral_speed = rows[one], located.lateral[one], located.lateral_speed[one]
        row[BORN], row[SEEN], row[column.SPEED] = time, time, located.speed[one]
        row[X], row[Y] = reports.x[one], reports.y[one]
        row[VX], row[VY] = reports.vx[one], reports.vy[one]
        row[column.LATERAL] = row[column.REPORTED_LATERAL] = lateral
        row[column.LATERAL_SPEED] = row[column.REPORTED_LATERAL_SPEED] = lateral_speed
        if before >= 0 and _history_applies(last_rows[before], row):
            column.carry_on(last_rows[before], row)
        else:
            column.begin(row)
            row[column.ROUGHNESS] = usual_roughness
            is_sudden = before < 0 and _is_in_plain_view(reports, one, viewpoint)
            row[FIRST_TRUST] = TRUST_IN_PLAIN_VIEW if is_sudden else 1.0
    for place, before in enumerate(missing):
        for index in range(COLUMNS):
            rows[len(earlier) + place, index] = last_rows[before, index]
    return rows


@kernel
def _usual_roughness(rows: Floats) -> float:
    """Noise is mostly the tracker's, so no track is taken to be smoother than the usual one."""
    return rows[:, column.ROUGHNESS].mean() if len(rows) else 2 * ROUGHNESS[1]


@kernel
def _history_applies(last: Floats, row: Floats) -> bool:
    """Lateral positions jump where the ego passes from one carriageway to another."""
    elapsed = row[SEEN] - last[SEEN]
    expected = last[column.LATERAL] + row[column.LATERAL_SPEED] * elapsed
    return elapsed <= LONGEST_GAP and abs(row[column.LATERAL] - expected) <= SAME_VEHICLE


@kernel
def _is_in_plain_view(reports: Reports, one: int, viewpoint: complex) -> bool:
    sight = complex(reports.x[one], reports.y[one]) - viewpoint
    if not 0 < abs(sight) < PLAIN_VIEW:
        return False
    for other in range(len(reports.x)):
        seen = (complex(reports.x[other], reports.y[other]) - viewpoint) * abs(sight) / sight
        is_between = other != one and 0 < seen.real < abs(sight)
        if is_between and abs(seen.imag) < reports.width[other] / 2 + HIDES:
            return False
    return True


@kernel
def _traffic(rows: Floats, seen: int, reports: Reports, located: LanePositions) -> Traffic:
    lateral, usual_roughness = rows[:, column.LATERAL].copy(), _usual_roughness(rows)
    length, width, clean, noisy, existence = np.empty((5, len(rows)))
    position_stddev, speed_stddev, is_sudden = np.empty((3, len(rows)))
    for one, row in enumerate(rows):
        if one >= seen:
            lateral[one] = located.lateral[one]
        # A car that is turned at speed is changing lane, and will straighten up as it arrives.
        is_slow = abs(located.speed[one]) < STRAIGHTENS
        turn = reports.heading[one] - located.heading[one] if is_slow else np.nan
        length[one], width[one] = _extent(reports.length[one], reports.width[one], turn)
        position_stddev[one] = min(reports.position_stddev[one], MOST_STDDEV)
        speed_stddev[one] = min(reports.speed_stddev[one], MOST_STDDEV)
        as_seen = _below(max(row[column.ROUGHNESS], usual_roughness), ROUGHNESS)
        as_reported = min(
            _below(speed_stddev[one], REPORTED_SPEED_NOISE),
            _below(position_stddev[one], REPORTED_POSITION_NOISE),
        )
        clean[one] = min(as_seen, as_reported)
        watched = min((row[SEEN] - row[BORN]) / TRUSTED_AFTER, 1.0)
        noisy[one] = max(watched * (1 - as_seen), 1 - as_reported)
        existence[one], is_sudden[one] = reports.existence[one] * _trust(row), _trust(row) < 0.5
    return Traffic(
        ids=(),
        station=located.station,
        lateral=lateral,
        speed=located.speed,
        lateral_speed=rows[:, column.LATERAL_SPEED].copy(),
        acceleration=rows[:, column.ACCELERATION].copy(),
        lateral_acceleration=rows[:, column.LATERAL_ACCELERATION].copy(),
        drift=rows[:, column.DRIFT].copy(),
        slow_drift=rows[:, column.SLOW_DRIFT].copy(),
        lasting_drift=rows[:, column.LASTING_DRIFT].copy(),
        clean=clean,
        noisy=noisy,
        length=length,
        width=width,
        position_stddev=position_stddev,
        speed_stddev=speed_stddev,
        existence=existence,
        is_sudden=is_sudden,
        follows_lanes=reports.follows_lanes,
    )


@kernel
def _below(value: float, limits: tuple[float, float]) -> float:
    """1 up to the first limit, and 0 from the second."""
    return min(max((limits[1] - value) / (limits[1] - limits[0]), 0.0), 1.0)


@kernel
def _extent(length: float, width: float, turn: float) -> tuple[float, float]:
    """The box's size along and across the lane. NaN is a heading that was not given."""
    if math.isnan(turn):
        return length, width
    angle = math.acos(abs(math.cos(turn)))
    angle = min(angle, 2 * max(angle - HEADING_NOISE, 0.0))
    cos, sin = math.cos(angle), math.sin(angle)
    return length * cos + width * sin, length * sin + width * cos
