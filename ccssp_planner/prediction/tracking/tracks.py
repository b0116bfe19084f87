"""What is remembered of every road user from one cycle to the next, and each cycle's update."""

import itertools
import math
import operator
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.prediction.tracking import frames
from ccssp_planner.prediction.tracking.association import NONE
from ccssp_planner.prediction.tracking.estimates import estimates
from ccssp_planner.prediction.tracking.records import (
    GIVEN,
    REPORT,
    TRACK,
    Records,
)
from ccssp_planner.prediction.traffic import CLASS_CODES, SIGNAL_SIDES, Traffic
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.scene import UNKNOWN, Vehicle, advanced, changed

REMEMBERED = 30.0  # [s] without a frame, after which all is forgotten
SAME_PLACE = 0.01  # [m]
NOBODY = Vehicle("", 0, 0, 0, 0, 1, 1)

_place = operator.attrgetter("x", "y")
_given = operator.attrgetter(*GIVEN)


class Tracks(NamedTuple):
    """First those that had a report in the last frame, then likely ones that had none, then the
    unlikely ones that may yet return."""

    vehicles: tuple[Vehicle, ...] = ()  # as last reported
    records: Records = np.empty(0, TRACK)
    likely: int = 0  # how many, from the first, are planned for
    time: float = -math.inf  # [s] that the records are for
    ego: Vehicle | None = None  # then
    measured: float | None = None  # [s] when the last frame was, if the scene said so


def update_tracks(
    tracks: Tracks,
    time: float,
    reported: Sequence[Vehicle],
    road: Carriageway,
    dropout_time: float,
    ego: Vehicle | None = None,
    measured: float | None = None,
) -> tuple[Tracks, Traffic]:
    """Take in a frame. The last one again, `measured` when that was, is no news.

    Without an `ego` to have seen them from, no track is taken to be in plain view.
    """
    if not 0 <= time - tracks.time <= REMEMBERED:
        tracks = Tracks()
    if (
        measured is not None
        and measured == tracks.measured
        and _is_the_same(tracks, reported, time)
    ):
        records = frames.moved_on(tracks.records, time, time - tracks.time)
        _locate_anchors(records, road)
        tracks = tracks._replace(records=records, time=time, ego=ego)
    else:
        tracks = _with_frame(tracks, time, reported, road, dropout_time, ego)
        tracks = tracks._replace(measured=measured)
    return tracks, _traffic(tracks, dropout_time)


def _is_the_same(tracks: Tracks, reported: Sequence[Vehicle], time: float) -> bool:
    """Whether these are the last frame's reports, moved on to that time."""
    seen = tracks.records["seen"][tracks.records["misses"] == 0].tolist()
    return len(seen) == len(reported) and all(
        (old.id, old.vx, old.vy) == (new.id, new.vx, new.vy)
        and math.dist(_place(advanced(old, time - then)), _place(new)) < SAME_PLACE
        for old, then, new in zip(tracks.vehicles, seen, reported, strict=False)
    )


def _traffic(tracks: Tracks, dropout_time: float) -> Traffic:
    vehicles = tracks.vehicles[: tracks.likely]
    found = estimates(tracks.records[: tracks.likely], tracks.time, float(dropout_time))
    table = found.view(float).reshape(-1, len(Traffic._fields) - 1).T.copy()
    traffic = Traffic(tuple([one.id for one in vehicles]), *table)
    for index, one in enumerate(vehicles):
        if one.object_class != UNKNOWN or one.turn_signal != UNKNOWN:
            traffic.object_class[index] = CLASS_CODES[one.object_class]
            traffic.turn_signal[index] = SIGNAL_SIDES[one.turn_signal]
    return traffic


def believed(tracks: Tracks, road: Carriageway) -> tuple[list[Vehicle], Floats]:
    """The likely ones on the map, as filtered, and how hard each brakes [m/s^2]."""
    records = tracks.records.copy()
    _locate_anchors(records, road)
    traffic = _traffic(tracks._replace(records=records), 0.0)
    places = road.to_map(traffic.station, traffic.lateral).tolist()
    forward = np.exp(1j * road.line.heading(traffic.station))
    velocities = ((traffic.speed + 1j * traffic.lateral_speed) * forward).tolist()
    vehicles = [
        changed(vehicle, x=x, y=y, vx=velocity.real, vy=velocity.imag)
        for vehicle, (x, y), velocity in zip(tracks.vehicles, places, velocities, strict=False)
    ]
    return vehicles, -traffic.acceleration


def _with_frame(
    tracks: Tracks,
    time: float,
    reported: Sequence[Vehicle],
    road: Carriageway,
    dropout_time: float,
    ego: Vehicle | None,
) -> Tracks:
    numbers = {vehicle.id: number for number, vehicle in enumerate(tracks.vehicles)}
    by_id = np.array([numbers.get(vehicle.id, NONE) for vehicle in reported], dtype=np.int32)
    everyone, times = _reports_of([*reported, ego or NOBODY], road), (tracks.time, float(time))
    if ego is None:
        everyone["s"][-1] = math.nan
    jump = _pose_jump(tracks.ego, ego, time - tracks.time)
    records, unseen = frames.take_frame(tracks.records, everyone, by_id, times, jump)
    count = len(reported)
    if not len(unseen):
        return Tracks(tuple(reported), records, count, float(time), ego)
    _locate_anchors(records[count:], road)
    kept, likely = frames.weigh_unseen(records, everyone, times, float(dropout_time))
    vehicles, ids = list(reported), {vehicle.id for vehicle in reported}
    for number in unseen[kept - count].tolist():
        vehicle = tracks.vehicles[number]
        while vehicle.id in ids:  # which has gone to something else
            vehicle = changed(vehicle, id=f"{vehicle.id}'")
        ids.add(vehicle.id)
        vehicles.append(vehicle)
    records = records[np.append(np.arange(count), kept)]
    return Tracks(tuple(vehicles), records, count + likely, float(time), ego)


def _reports_of(vehicles: Sequence[Vehicle], road: Carriageway) -> Records:
    given = np.fromiter(itertools.chain.from_iterable(map(_given, vehicles)), float)
    table = np.empty((len(vehicles), len(REPORT.names or ())))
    table[:, : len(GIVEN)] = given.reshape(-1, len(GIVEN))
    table.T[len(GIVEN) :] = road.locate_states(table[:, :4])
    return table.view(REPORT)[:, 0]


def _locate_anchors(records: Records, road: Carriageway) -> None:
    """Their lane coordinates are those of a carriageway that the ego may have left since."""
    states = np.zeros((len(records), 4))
    states[:, 0], states[:, 1] = records["x"], records["y"]
    located = road.locate_states(states)
    records["station"], records["lateral"] = located.station, located.lateral


def _pose_jump(before: Vehicle | None, now: Vehicle | None, elapsed: float) -> complex:
    """[m] how far the ego's pose has moved, beyond what its velocity accounts for."""
    if before is None or now is None:
        return 0j
    driven = complex(before.vx + now.vx, before.vy + now.vy) / 2 * elapsed
    return complex(now.x - before.x, now.y - before.y) - driven
