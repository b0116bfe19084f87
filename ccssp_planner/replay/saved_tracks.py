"""The tracks in a saved cycle, from every version of that file."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured

from ccssp_planner.errors import InputError
from ccssp_planner.files.documents import integer, number
from ccssp_planner.prediction.tracking import existence, trends
from ccssp_planner.prediction.tracking.records import (
    POSITION,
    SPEED,
    TRACK,
    Record,
    Records,
)
from ccssp_planner.prediction.tracking.tracks import Tracks, update_tracks
from ccssp_planner.world import Vehicle
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.scene import defect

HUGE = 1e12
IMPOSSIBLE = "memory.tracks: a value that no track can have"

# Up to version 3 a track was a row. These are its columns, of which version 1 had the first 13.
OLD_COLUMNS = (
    *("born", "seen", "x", "y", "vx", "vy", "speed", "lateral", "lateral_speed", "acceleration"),
    *("drift", "slow_drift", "lasting_drift", "lateral_acceleration", "reported_lateral"),
    *("reported_lateral_speed", "roughness", "mismatch", "mismatch_time", "jitter", "first_trust"),
)
# Version 1 took every track to be real, and as noisy as its driver model's.
OLD_DEFAULTS = {"lateral_acceleration": 0.0, "roughness": 0.3, "jitter": 0.0, "first_trust": 1.0}
OLD_PERIOD = 0.1  # [s] between frames, which the rows did not hold


def saved_vehicle(fields: dict[str, Any]) -> Vehicle:
    """Unchecked: a cycle is saved with whatever was wrong with its tracks."""
    destinations = tuple(map(tuple, fields["destinations"]))
    return dataclasses.replace(Vehicle(**fields), destinations=destinations)


def records_entry(records: Records) -> dict[str, Any]:
    """A list for each field, with one entry for each track."""
    return {
        name: records_entry(records[name]) if records[name].dtype.names else records[name].tolist()
        for name in records.dtype.names or ()
    }


def parse_tracks(
    fields: dict[str, Any], stopping_places: Sequence[dict[str, Any]], road: Carriageway
) -> Tracks:
    vehicles = tuple(map(saved_vehicle, fields["vehicles"]))
    ego = saved_vehicle(fields["ego"]) if fields.get("ego") else None
    if any(map(defect, vehicles)) or (ego and defect(ego)):
        raise InputError(IMPOSSIBLE)
    if "rows" in fields:
        tracks = _from_rows(fields, vehicles, stopping_places, road)
    else:
        records = np.zeros(len(vehicles), TRACK)
        if vehicles:
            _fill(records, fields["records"])
        likely = integer(fields["likely"], "memory.tracks.likely", 0, len(vehicles))
        time = (
            -math.inf
            if fields["time"] == -math.inf
            else number(fields["time"], "memory.tracks.time")
        )
        tracks = Tracks(vehicles, records, likely, time, ego, fields["measured"])
    if not (np.abs(structured_to_unstructured(tracks.records)) < HUGE).all():
        raise InputError(IMPOSSIBLE)
    return tracks


def _fill(records: Records, entry: dict[str, Any]) -> None:
    for name in records.dtype.names or ():
        if records[name].dtype.names:
            _fill(records[name], entry[name])
        else:
            records[name] = np.array(entry[name], dtype=float).reshape(records[name].shape)


def _from_rows(
    fields: dict[str, Any],
    vehicles: tuple[Vehicle, ...],
    stopping_places: Sequence[dict[str, Any]],
    road: Carriageway,
) -> Tracks:
    """Each track begins anew from its last report, and takes over what its row had learnt."""
    rows = [
        OLD_DEFAULTS | dict(zip(OLD_COLUMNS, map(float, row), strict=False))
        for _, row in zip(vehicles, fields["rows"], strict=True)
    ]
    if not all(abs(value) < HUGE for row in rows for value in row.values()):
        raise InputError(IMPOSSIBLE)
    if not rows:
        return Tracks()
    time = max(row["seen"] for row in rows)
    tracks, _ = update_tracks(Tracks(), time, vehicles, road, 0.0)
    for vehicle, track, row in zip(vehicles, tracks.records.view(TRACK), rows, strict=True):
        _take_over(track, row, time)
        for place in (one for one in stopping_places if one["id"] == vehicle.id):
            room = max(math.dist((place["x"], place["y"]), (vehicle.x, vehicle.y)), 1.0)
            braking = max(row["speed"], 0.0) ** 2 / (2 * room)
            trends.settle_on(track.s, min(track.s.mean_acceleration, -braking))
    return tracks


def _take_over(track: Record, row: dict[str, float], time: float) -> None:
    track.born, track.seen, track.period = row["born"], row["seen"], OLD_PERIOD
    unseen, frames = time - row["seen"], (row["seen"] - row["born"]) / OLD_PERIOD
    track.s.state[POSITION], track.d.state[POSITION] = (
        row["speed"] * unseen,
        row["lateral"] - track.lateral,
    )
    track.s.state[SPEED] = row["speed"]
    track.d.state[SPEED] = row["lateral_speed"]
    trends.settle_on(track.s, row["acceleration"])
    trends.settle_on(track.d, row["lateral_acceleration"])
    track.drifts[:] = row["drift"], row["slow_drift"], row["lasting_drift"]
    track.d.position_noise.stddev = row["jitter"]
    track.d.speed_noise.stddev = row["roughness"] * OLD_PERIOD
    track.d.speed_noise.reports = track.d.speed_noise.samples = round(frames)
    if row["first_trust"] < 1:
        existence.begin(track, existence.ODDS_IN_PLAIN_VIEW)
    existence.hit(track, row["seen"] - row["born"], True)
    if unseen:
        existence.miss(track, unseen, False)
