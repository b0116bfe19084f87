"""Recorded traffic as the planner would have seen it, beside what then happened."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.errors import InputError
from ccssp_planner.prediction.evidence import SIDES, Evidence, gather
from ccssp_planner.prediction.tracking import BORN, Tracks, Traffic, update_tracks
from ccssp_planner.world.recording import Recording

INTERVAL = 0.5  # [s] between a track's samples
AHEAD = np.arange(1.0, 7.0)  # [s]


class Samples(NamedTuple):
    """By track, then by time. NaN marks what is unknown: the track ended, or there is no lane."""

    traffic: Traffic
    evidence: Evidence
    track: Indices
    to_line: Floats  # [sample, side] [m]
    crossed: Floats  # [sample, ahead, side] 1 if the centre was over that line
    until_crossing: Floats  # [sample, side] [s] infinite if it did not leave its lane that way
    travel: Floats  # [sample, ahead] [m]

    def subset(self, rows: Indices) -> "Samples":
        traffic = Traffic(
            tuple(self.traffic.ids[i] for i in rows), *(c[rows] for c in self.traffic[1:])
        )
        evidence = Evidence._make(column[rows] for column in self.evidence)
        return Samples._make([traffic, evidence, *(column[rows] for column in self[2:])])


def collect(recordings: Sequence[Recording]) -> Samples:
    parts = [part for part in map(_sample, recordings) if part]
    if not parts:
        raise InputError("no vehicle is on the road for a second or more; is it the right road?")
    firsts = np.cumsum([0, *(part.track[-1] + 1 for part in parts)])
    parts = [
        part._replace(track=part.track + first) for part, first in zip(parts, firsts, strict=False)
    ]
    traffic, evidence, *rest = zip(*parts, strict=True)
    joined = Evidence._make(map(np.concatenate, zip(*evidence, strict=True)))
    return Samples(Traffic.joined(*traffic), joined, *map(np.concatenate, rest))


def _sample(recording: Recording) -> Samples | None:
    """A vehicle that is missing from a snapshot starts a new track, so no gap is bridged."""
    road, tracks = recording.road, Tracks()
    numbers: dict[tuple[str, float], int] = {}
    due: dict[int, float] = {}
    history, seen, evidence, marks, latest = [], [], [], [], -np.inf
    for time, vehicles in recording.snapshots:
        tracks, traffic = update_tracks(
            tracks if time > latest else Tracks(), time, vehicles, road, 0.0
        )
        keys, latest = zip(traffic.ids, tracks.rows[:, BORN].tolist(), strict=True), time
        own = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
        truth = road.locate(vehicles)
        history.append(
            np.column_stack([own, np.full(len(own), time), truth.station, truth.lateral])
        )
        if rows := [
            i
            for i, one in enumerate(own.tolist())
            if time >= due.setdefault(one, time) - 1e-3 and traffic.ids[i] != recording.own_id
        ]:
            due.update(
                (one, max(due[one], time - INTERVAL / 2) + INTERVAL) for one in own[rows].tolist()
            )
            seen.append(np.array(traffic[1:])[:, rows])
            evidence.append([column[rows] for column in gather(traffic, road)])
            marks.append(history[-1][rows])
    if not marks:
        return None
    mark, columns = np.concatenate(marks), np.concatenate(seen, axis=1)
    samples = Samples(
        Traffic(("",) * len(mark), *columns),
        Evidence._make(map(np.concatenate, zip(*evidence, strict=True))),
        mark[:, 0].astype(np.int32),
        *_outcomes(recording, mark, np.concatenate(history)),
    )
    order = np.argsort(samples.track, kind="stable").astype(np.int32)
    kept = order[~np.isnan(samples.travel[order, 0])]
    return samples.subset(kept) if len(kept) else None


def _outcomes(
    recording: Recording, mark: Floats, history: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Rows of both are (track, time, station, lateral)."""
    road, start = recording.road, history[:, 1].min()
    span = history[:, 1].max() - start + 2 * AHEAD[-1]
    history = history[np.argsort(history[:, 0], kind="stable")]
    clock, now = (
        rows[:, 0] * span + rows[:, 1] - start for rows in (history, mark)
    )  # one for all tracks
    last = np.searchsorted(history[:, 0], mark[:, 0], side="right") - 1
    then = now[:, np.newaxis] + AHEAD
    then = np.where(
        then <= clock[last, np.newaxis] + 1e-3, np.minimum(then, clock[last, np.newaxis]), np.nan
    )
    station, lateral = (np.interp(then, clock, history[:, column]) for column in (2, 3))

    lane = road.lane_at(mark[:, 3])
    on_road = road.has_lane(lane, mark[:, 2])
    beside = road.has_lane(lane[:, np.newaxis] + SIDES, mark[:, 2:3]) & on_road[:, np.newaxis]
    line = np.where(
        beside, road.lines[(lane[:, np.newaxis] + (SIDES > 0)).clip(0, road.lanes)], np.nan
    )
    crossed = np.heaviside((lateral[..., np.newaxis] - line[:, np.newaxis]) * SIDES, 0.0)
    travel = np.full(station.shape, np.nan)
    for one in range(road.lanes):
        rows = on_road & (lane == one)
        travel[rows] = road.distance_along(one, station[rows]) - road.distance_along(
            one, mark[rows, 2:3]
        )

    steps = np.diff(road.lane_at(history[:, 3]))
    changes = np.append(np.flatnonzero(steps), len(history) - 1)
    following = changes[np.searchsorted(clock[changes], now - 1e-6)]
    direction = np.where(following < last, np.sign(np.append(steps, 0)[following]), 0)
    wait = clock[np.minimum(following + 1, last)] - now
    until = np.where(direction[:, np.newaxis] == SIDES, wait[:, np.newaxis], np.inf)
    return (line - mark[:, 3:]) * SIDES, crossed, until, travel
