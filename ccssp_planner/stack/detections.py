"""Follows detections from message to message, to give them the ids and velocities they lack."""

import cmath
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccssp_planner.stack.poses import JUMP_BACK
from ccssp_planner.stack.sightings import Sighting
from ccssp_planner.world.scene import MAX_COORDINATE, changed

GATE = 2.5  # [m] from where an object was expected
UNKNOWN_SPEED = 45.0  # [m/s] by which that widens for one whose velocity is not yet known
REMEMBERED = 0.5  # [s] for which an object that is missed keeps its track
SMOOTHING = 0.7  # [s] of positions that make a velocity
POSITION_NOISE = 0.1  # [m] of a detection that states none


class Followed(NamedTuple):
    id: str
    seen: float  # [s]
    place: complex  # [m]
    velocity: complex | None  # [m/s]
    positions: int = 1  # behind that velocity
    speed_stddev: float = 0.0  # [m/s]


class Detections:
    def __init__(self) -> None:
        self._followed: list[Followed] = []
        self._stamp, self._frame = -math.inf, ""
        self._numbers = itertools.count()

    def follow(
        self, sightings: Sequence[Sighting], stamp: float, frame: str, ego_velocity: complex
    ) -> list[Sighting] | None:
        """An object without a twist is held back until its second sighting shows its velocity.

        None is for a message that gives no picture: one out of order, or such a first one.
        """
        if frame == self._frame and -JUMP_BACK < stamp - self._stamp <= 0:
            return None
        is_first = frame != self._frame or stamp < self._stamp
        earlier = [] if is_first else self._followed
        self._stamp, self._frame, self._followed = stamp, frame, []
        places = [complex(one.vehicle.x, one.vehicle.y) for one in sightings]
        usual = ego_velocity / 2 if cmath.isfinite(ego_velocity) else 0j  # from parked to abreast
        matches, result = _matches(places, earlier, stamp, usual), []
        for index, (one, place) in enumerate(zip(sightings, places, strict=True)):
            if not _is_usable(place):
                result.append(one)  # for screening to report
                continue
            last = earlier[matches[index]] if index in matches else None
            track = Followed(last.id if last else str(next(self._numbers)), stamp, place, None)
            if one.has_velocity:
                track = track._replace(
                    velocity=complex(one.vehicle.vx, one.vehicle.vy),
                    speed_stddev=one.vehicle.speed_stddev,
                )
            elif last:
                track = _updated(last, place, stamp, one.vehicle.position_stddev or POSITION_NOISE)
            self._followed.append(track)
            if track.velocity is not None:
                motion = {"vx": track.velocity.real, "vy": track.velocity.imag}
                vehicle = changed(
                    one.vehicle, id=track.id, speed_stddev=track.speed_stddev, **motion
                )
                result.append(one._replace(vehicle=vehicle))
        taken = set(matches.values())
        self._followed += [
            one
            for index, one in enumerate(earlier)
            if index not in taken and stamp - one.seen < REMEMBERED
        ]
        return None if is_first and len(result) < len(sightings) else result


def _is_usable(value: complex) -> bool:
    return abs(value.real) + abs(value.imag) < MAX_COORDINATE


def _matches(
    places: Sequence[complex], earlier: Sequence[Followed], stamp: float, usual: complex
) -> dict[int, int]:
    """The earlier track of each place: nearest first, and those of known velocity before others."""
    is_new = np.array([one.velocity is None for one in earlier], dtype=bool)
    elapsed = np.array([stamp - one.seen for one in earlier])
    expected = [
        one.place + (usual if one.velocity is None else one.velocity) * (stamp - one.seen)
        for one in earlier
    ]
    doubt = np.where(is_new, UNKNOWN_SPEED, [one.speed_stddev for one in earlier])
    with np.errstate(all="ignore"):  # NaN matches nothing
        apart = np.abs(np.subtract.outer(np.array(places), np.array(expected)))
        rows, columns = np.nonzero(apart < GATE + doubt * elapsed)
    order = np.lexsort((apart[rows, columns], is_new[columns]))
    matches, taken = dict[int, int](), set[int]()
    for row, column in zip(rows[order].tolist(), columns[order].tolist(), strict=True):
        if row not in matches and column not in taken:
            matches[row] = column
            taken.add(column)
    return matches


def _updated(last: Followed, place: complex, stamp: float, noise: float) -> Followed:
    """An alpha-beta filter, with the gains of a straight line through the last `n` positions."""
    elapsed, velocity = stamp - last.seen, last.velocity or 0j
    n = min(last.positions + 1, max(round(SMOOTHING / elapsed), 2))
    expected = last.place + velocity * elapsed
    error = place - expected
    return Followed(
        id=last.id,
        seen=stamp,
        place=expected + 2 * (2 * n - 1) / (n * (n + 1)) * error,
        velocity=velocity + 6 / (n * (n + 1)) * error / elapsed,
        positions=n,
        speed_stddev=noise * math.sqrt(12 / (n * (n * n - 1))) / elapsed,
    )
