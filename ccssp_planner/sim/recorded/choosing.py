"""Which seats the episodes take."""

import random
from collections.abc import Sequence

import numpy as np

from ccssp_planner.errors import InputError
from ccssp_planner.sim.contact import is_past_lane_end
from ccssp_planner.sim.recorded.paths import Paths, load_paths
from ccssp_planner.sim.simulator import Seat
from ccssp_planner.world.recording import Reading

DURATION = 20.0  # [s] of an episode, where the track lasts that long
SHORTEST = 4.0  # [s] of a track that has a seat
CAR_LENGTHS = (3.0, 6.5)  # [m]
CAR_WIDTHS = (1.2, 2.6)  # [m]
SETTLED = 0.8  # [m] from a lane's centre, and [m/s] sideways
LEAST_GAP = 0.5  # [m] to anyone at the start; recorded boxes sometimes overlap
LEAST_DISTANCE = 5.0  # [m] that the driver covers
STARTS_EVERY = 1.0  # [s]


def choose_seats(
    files: Sequence[str],
    seeds: Sequence[int],
    seconds: float | None,
    reading: Reading,
) -> list[tuple[str, Seat]]:
    """A file and a seat for each seed. Seeds in a row take every driver before any twice."""
    drivers = []
    for file in files:
        paths = load_paths(file, reading)
        starts = (_starts(paths, track, seconds or DURATION) for track in range(len(paths.first)))
        drivers += [(file, track, times) for track, times in enumerate(starts) if times]
    if not drivers:
        raise InputError(
            f"{', '.join(files[:3])}: no usable seat: no car of {CAR_LENGTHS[0]:g} to "
            f"{CAR_LENGTHS[1]:g} m drives in the road's lanes for "
            f"{min(SHORTEST, seconds or SHORTEST):g} s; is it the right road?"
        )
    random.Random(0).shuffle(drivers)
    seats = []
    for seed in seeds:
        file, track, times = drivers[seed % len(drivers)]
        seats.append((file, Seat(track, random.Random(seed).choice(times), reading)))
    return seats


def _starts(paths: Paths, track: int, seconds: float) -> list[float]:
    """The times from which the ego can take over, among those that leave the longest drive."""
    first, last = float(paths.first[track]), float(paths.last[track])
    is_car = (
        CAR_LENGTHS[0] <= paths.length[track] <= CAR_LENGTHS[1]
        and CAR_WIDTHS[0] <= paths.width[track] <= CAR_WIDTHS[1]
        and paths.vehicles[track].follows_lanes
    )
    if not is_car:
        return []
    times = np.arange(first, last - min(SHORTEST, seconds) + 1e-6, STARTS_EVERY)
    usable = [time for time in times.tolist() if _can_take_over(paths, track, time, seconds)]
    return [time for time in usable if time + seconds <= last + 1e-6] or usable[:1]


def _can_take_over(paths: Paths, track: int, time: float, seconds: float) -> bool:
    road = paths.road
    own = paths.at(np.array([track, track], np.int32), np.array([time, time + seconds]))
    (start, end), lateral = own.station.tolist(), float(own.lateral[0])
    lane, _ = road.nearest_lane(start, lateral)
    if (
        max(abs(lateral - road.centres[lane]), abs(own.lateral_speed[0])) > SETTLED
        or end - start < min(LEAST_DISTANCE, seconds)
        or not road.is_mapped(own.station[:1])[0]
        or is_past_lane_end(road, start + paths.length[track] / 2, lateral)
    ):
        return False
    others = np.flatnonzero((paths.first <= time) & (time <= paths.last)).astype(np.int32)
    others = others[others != track]
    theirs = paths.at(others, np.full(len(others), time))
    along = np.abs(theirs.station - start) - (paths.length[others] + paths.length[track]) / 2
    across = np.abs(theirs.lateral - lateral) - (paths.width[others] + paths.width[track]) / 2
    return not ((along < LEAST_GAP) & (across < 0)).any()
