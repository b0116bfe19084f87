"""Recorded traffic as the planner would have seen it, beside what then happened."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.errors import InputError
from ccssp_planner.fitting.history import INTERVAL, History, smoothed
from ccssp_planner.fitting.surprise_counts import Tally, count_surprises
from ccssp_planner.prediction.evidence import SIDES, Evidence, gather
from ccssp_planner.prediction.tracking.tracks import Tracks, update_tracks
from ccssp_planner.prediction.traffic import Traffic
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.recording import Recording

AHEAD = np.arange(1.0, 7.0)  # [s]
CLEAN_ENOUGH = 0.5  # on average; a noisier recording gets a clean copy for the fit


class Samples(NamedTuple):
    """By track, then by time. NaN marks what is unknown: the track ended, or there is no lane."""

    traffic: Traffic
    evidence: Evidence
    track: Indices  # a clean copy has its original's
    is_copy: Flags
    to_line: Floats  # [sample, side] [m]
    crossed: Floats  # [sample, ahead, side] 1 if the centre was over that line
    until_crossing: Floats  # [sample, side] [s] infinite if it did not leave its lane that way
    travel: Floats  # [sample, ahead] [m]

    def subset(self, rows: Indices) -> "Samples":
        traffic = Traffic(("",) * len(rows), *(column[rows] for column in self.traffic[1:]))
        evidence = Evidence._make(column[rows] for column in self.evidence)
        return Samples._make([traffic, evidence, *(column[rows] for column in self[2:])])

    def originals(self) -> "Samples":
        return self.subset(np.flatnonzero(~self.is_copy).astype(np.int32))


class Observed(NamedTuple):
    samples: Samples
    surprises: Tally


def collect(recordings: Sequence[Recording], clean_copies: bool = False) -> Observed:
    """With `clean_copies`, noisy traffic is also sampled as a better tracker would have seen it."""
    parts, tally, first = [], Tally(), 0
    for recording in recordings:
        samples, history = _sample(recording)
        if samples is None:
            continue
        count_surprises(history, recording.road, tally)
        parts.append(samples._replace(track=samples.track + first))
        if clean_copies and samples.traffic.clean.mean() < CLEAN_ENOUGH:
            copy = _clean_copy(history, recording.road)
            parts += [copy._replace(track=copy.track + first)] if copy else []
        first += int(history.track[-1]) + 1
    if not parts:
        raise InputError("no vehicle is on the road for a second or more; is it the right road?")
    traffic, evidence, *rest = zip(*parts, strict=True)
    joined = Evidence._make(map(np.concatenate, zip(*evidence, strict=True)))
    return Observed(Samples(Traffic.joined(*traffic), joined, *map(np.concatenate, rest)), tally)


def _clean_copy(history: History, road: Carriageway) -> Samples | None:
    copy, _ = _sample(smoothed(history, road))
    if copy is None:
        return None
    clean = np.ones(len(copy.track))
    return copy._replace(
        evidence=copy.evidence._replace(clean=clean),
        track=np.array(copy.traffic.ids, dtype=np.int32),
        is_copy=clean > 0,
    )


def _sample(recording: Recording) -> tuple[Samples | None, History]:
    """A vehicle that is missing from a snapshot starts a new track, so no gap is bridged."""
    road, tracks = recording.road, Tracks()
    numbers: dict[tuple[str, float, float], int] = {}
    due: dict[int, float] = {}
    frames, marks, seen, evidence = [np.empty((0, len(History._fields)))], [], [], []
    ids: list[str] = []
    latest, looped = -np.inf, 0.0
    for stamp, vehicles in recording.snapshots:
        if stamp <= latest:  # the bag has looped
            tracks, looped = Tracks(), looped + latest - stamp + INTERVAL
        time, latest = stamp + looped, stamp
        tracks, traffic = update_tracks(tracks, time, vehicles, road, 0.0)
        records = tracks.records[: tracks.likely]
        keys = zip(
            traffic.ids, *(records[name].tolist() for name in ("born", "dropouts")), strict=True
        )
        own = [numbers.setdefault(key, len(numbers)) for key in keys]
        sampled = [name != recording.own_id for name in traffic.ids]
        truth = records["station"], records["lateral"], records["s"]["reported_speed"]
        sizes = traffic.length, traffic.width
        frames.append(np.array([own, [time] * len(own), *truth, *sizes, sampled]).T)
        rows = [
            i for i, n in enumerate(own) if sampled[i] and time >= due.setdefault(n, time) - 1e-3
        ]
        if rows:
            due.update((own[i], max(due[own[i]], time - INTERVAL / 2) + INTERVAL) for i in rows)
            ids += [traffic.ids[i] for i in rows]
            seen.append(np.array(traffic[1:])[:, rows])
            evidence.append([column[rows] for column in gather(traffic, road)])
            marks.append(frames[-1][rows])
    history = _as_history(np.concatenate(frames))
    history = history.select(history.track.argsort(kind="stable").astype(np.int32))
    if not marks:
        return None, history
    marked = _as_history(np.concatenate(marks))
    samples = Samples(
        Traffic(tuple(ids), *np.concatenate(seen, axis=1)),
        Evidence._make(map(np.concatenate, zip(*evidence, strict=True))),
        marked.track,
        np.zeros(len(ids), dtype=np.bool_),
        *_outcomes(road, marked, history),
    )
    order = np.argsort(samples.track, kind="stable").astype(np.int32)
    kept = order[~np.isnan(samples.travel[order, 0])]
    samples = samples.subset(kept)
    named = samples.traffic._replace(ids=tuple(ids[row] for row in kept))
    return samples._replace(traffic=named) if len(kept) else None, history


def _as_history(table: Floats) -> History:
    return History(table[:, 0].astype(np.int32), *table[:, 1:].T.copy())


def _outcomes(
    road: Carriageway, marked: History, history: History
) -> tuple[Floats, Floats, Floats, Floats]:
    """The last four fields of Samples, for the `marked` rows of the history."""
    start = history.time.min()
    span = history.time.max() - start + 2 * AHEAD[-1]
    # One clock runs through all tracks in turn, so that one interpolation serves them all.
    clock, now = (rows.track * span + rows.time - start for rows in (history, marked))
    last = np.searchsorted(history.track, marked.track, side="right") - 1
    then, ends = now[:, np.newaxis] + AHEAD, clock[last, np.newaxis]
    then = np.where(then <= ends + 1e-3, np.minimum(then, ends), np.nan)
    station, lateral = (np.interp(then, clock, own) for own in (history.station, history.lateral))

    lane, here = road.lane_at(marked.lateral), marked.station[:, np.newaxis]
    on_road = road.has_lane(lane, marked.station)
    beside = road.has_lane(lane[:, np.newaxis] + SIDES, here) & on_road[:, np.newaxis]
    line = np.where(
        beside, road.lines[(lane[:, np.newaxis] + (SIDES > 0)).clip(0, road.lanes)], np.nan
    )
    crossed = np.heaviside((lateral[..., np.newaxis] - line[:, np.newaxis]) * SIDES, 0.0)
    travel = np.full(station.shape, np.nan)
    for one in range(road.lanes):
        rows = on_road & (lane == one)
        travel[rows] = road.distance_along(one, station[rows]) - road.distance_along(
            one, here[rows]
        )

    steps = np.diff(road.lane_at(history.lateral))
    changes = np.append(np.flatnonzero(steps), len(clock) - 1)
    following = changes[np.searchsorted(clock[changes], now - 1e-6)]
    direction = np.where(following < last, np.sign(np.append(steps, 0)[following]), 0)
    wait = clock[np.minimum(following + 1, last)] - now
    until = np.where(direction[:, np.newaxis] == SIDES, wait[:, np.newaxis], np.inf)
    return (line - marked.lateral[:, np.newaxis]) * SIDES, crossed, until, travel


def at_most(rows: NDArray[Any], most: int, rng: np.random.Generator) -> Indices:
    """A random choice among the rows, in their order."""
    return rows if len(rows) <= most else np.sort(rng.choice(rows, most, replace=False))
