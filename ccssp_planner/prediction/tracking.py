"""What is remembered of each track from one cycle to the next."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ccssp_planner.arrays import Floats
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.scene import Vehicle, advanced

SAME_VEHICLE = 2.5  # [m] from where a track was expected; further off, its id has been reused
ACCELERATION_SMOOTHING = 0.4  # [s]
HEADING_NOISE = 0.15  # [rad] a box this close to its lane's heading counts as aligned
MOST_STDDEV = 3.0  # [m, m/s] trackers mark "unknown" with huge variances, which would hide a car
MAX_ACCELERATION = 10.0  # [m/s^2]


class Traffic(NamedTuple):
    """The other vehicles in lane coordinates, one array entry each."""

    ids: tuple[str, ...]
    station: Floats  # [m]
    lateral: Floats  # [m]
    speed: Floats  # [m/s]
    lateral_speed: Floats  # [m/s] filtered
    acceleration: Floats  # [m/s^2] filtered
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


class Track(NamedTuple):
    vehicle: Vehicle  # as last seen
    seen: float  # [s]
    speed: float
    lateral_speed: float
    acceleration: float


def update_tracks(
    tracks: Mapping[str, Track],
    time: float,
    seen: Sequence[Vehicle],
    road: Carriageway,
    *,
    memory: float,
    smoothing: float,
) -> tuple[dict[str, Track], Traffic]:
    """Filter each track's rates, and carry a vehicle on for `memory` seconds when it drops out."""
    missing = _missing(tracks, time, seen, memory)
    vehicles = [*seen, *(advanced(track.vehicle, time - track.seen) for track in missing)]
    located = road.locate(vehicles)
    rates = zip(seen, located.speed.tolist(), located.lateral_speed.tolist(), strict=False)
    updated = [
        _filtered(tracks.get(vehicle.id), Track(vehicle, time, speed, sideways, 0.0), smoothing)
        for vehicle, speed, sideways in rates
    ] + missing
    rows = [
        (
            *(track.lateral_speed, track.acceleration, *_extent(track.vehicle, heading)),
            *(
                min(track.vehicle.position_stddev, MOST_STDDEV),
                min(track.vehicle.speed_stddev, MOST_STDDEV),
            ),
            *(track.vehicle.existence, track.vehicle.follows_lanes),
        )
        for track, heading in zip(updated, located.heading.tolist(), strict=True)
    ]
    columns = np.array(rows, dtype=float).reshape(-1, 8).T.copy()
    traffic = Traffic(tuple(vehicle.id for vehicle in vehicles), *located[:3], *columns)
    return dict(zip(traffic.ids, updated, strict=True)), traffic


def _extent(vehicle: Vehicle, lane_heading: float) -> tuple[float, float]:
    """The box's size along and across the lane."""
    if vehicle.heading is None:
        return vehicle.length, vehicle.width
    angle = abs(math.remainder(vehicle.heading - lane_heading, math.pi))
    angle = min(angle, 2 * max(angle - HEADING_NOISE, 0.0))
    cos, sin = math.cos(angle), math.sin(angle)
    return vehicle.length * cos + vehicle.width * sin, vehicle.length * sin + vehicle.width * cos


def _missing(
    tracks: Mapping[str, Track], time: float, seen: Sequence[Vehicle], memory: float
) -> list[Track]:
    """Recent tracks that are not in `seen`, under their own id or another."""
    ids = {vehicle.id for vehicle in seen}
    recent = [t for name, t in tracks.items() if name not in ids and 0 < time - t.seen <= memory]
    if not recent or not seen:
        return recent
    positions = np.array([complex(vehicle.x, vehicle.y) for vehicle in seen])
    return [t for t in recent if np.abs(positions - _expected(t, time)).min() > SAME_VEHICLE]


def _filtered(last: Track | None, new: Track, smoothing: float) -> Track:
    position = complex(new.vehicle.x, new.vehicle.y)
    if last is None or abs(position - _expected(last, new.seen)) > SAME_VEHICLE:
        return new
    if (elapsed := new.seen - last.seen) <= 0:
        return new._replace(acceleration=last.acceleration)
    measured = min(max((new.speed - last.speed) / elapsed, -MAX_ACCELERATION), MAX_ACCELERATION)
    return Track(
        new.vehicle,
        new.seen,
        new.speed,
        _blend(last.lateral_speed, new.lateral_speed, elapsed / smoothing),
        _blend(last.acceleration, measured, elapsed / ACCELERATION_SMOOTHING),
    )


def _expected(track: Track, time: float) -> complex:
    vehicle = track.vehicle
    return complex(vehicle.x, vehicle.y) + complex(vehicle.vx, vehicle.vy) * (time - track.seen)


def _blend(old: float, new: float, time_constants: float) -> float:
    return new + (old - new) * math.exp(-time_constants)
