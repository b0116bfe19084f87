"""All tracks through one frame of reports."""

import cmath
import math

import numpy as np

from ccssp_planner.arrays import Indices
from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.prediction.tracking import boxes, existence, filtering
from ccssp_planner.prediction.tracking.association import NONE, associate
from ccssp_planner.prediction.tracking.records import Record, Records
from ccssp_planner.world.scene import MAX_SPEED

# A tracker that reports a box knows where it is. A larger error says only that none was estimated.
UNKNOWN_POSITION = 3.0  # [m]
LEAST_JUMP = 0.1  # [m] of the ego's pose
SPLITS_BY = 0.3  # [m] that a box must shrink, for a part to have split off
MOST_UNSEEN = 200  # tracks without a report; the nearest are kept


@kernel
def moved_on(tracks: Records, time: float, dt: float) -> Records:
    tracks = tracks.copy()
    for index in range(len(tracks)):
        filtering.predict(tracks[index], time, dt)
    return tracks


@kernel
def take_frame(
    earlier: Records, everyone: Records, by_id: Indices, times: tuple[float, float], jump: complex
) -> tuple[Records, Indices]:
    """A track for each report, then those that have none; and for these, their earlier numbers.

    `everyone` is the reports and then the ego, which is NaN where nothing can be said of its view.
    `times` are the last frame's and this one's. `jump` is that of the ego's pose in between.
    """
    reports, ego, time = everyone[:-1], everyone[-1], times[1]
    earlier = moved_on(earlier, time, time - times[0] if len(earlier) else 0.0)
    _make_relative(reports, ego)
    if abs(jump) > LEAST_JUMP and _is_shared(jump, earlier, reports, by_id):
        for index in range(len(earlier)):
            earlier[index].x += jump.real
            earlier[index].y += jump.imag
    continues, is_unseen = associate(earlier, reports, by_id), np.ones(len(earlier), np.bool_)
    for track in continues:
        if track != NONE:
            is_unseen[track] = False
    unseen = np.flatnonzero(is_unseen).astype(np.int32)
    tracks = np.zeros(len(reports) + len(unseen), earlier.dtype)
    usual = filtering.usual_noise(earlier, False), filtering.usual_noise(earlier, True)
    for one, track in enumerate(continues):
        if track == NONE:
            filtering.begin(tracks[one], reports[one], time, usual, ego.speed)
            _weigh_new(tracks[one], one, earlier, reports, ego, times[0] > -math.inf)
        else:
            tracks[one] = earlier[track]
            existence.hit(tracks[one], time - tracks[one].seen, by_id[one] == track)
            filtering.update(tracks[one], reports[one], time, _has_split(tracks[one], one, reports))
    for place, track in enumerate(unseen):
        tracks[len(reports) + place] = earlier[track]
    return tracks, unseen


@leaf
def _make_relative(reports: Records, ego: Record) -> None:
    """A declared error is in the map frame, so it holds the ego's, which is no closeness."""
    for index in range(len(reports)):
        report = reports[index]
        own = math.sqrt(max(report.position_stddev**2 - ego.position_stddev**2, 0.0))
        report.position_stddev = min(own, UNKNOWN_POSITION)
        report.speed_stddev = min(report.speed_stddev, MAX_SPEED)


@leaf
def _is_shared(jump: complex, tracks: Records, reports: Records, by_id: Indices) -> bool:
    """Whether most reports have jumped with the ego's pose."""
    votes = 0
    for one, index in enumerate(by_id):
        if index != NONE:
            track, report = tracks[index], reports[one]
            expected = boxes.expected(track)
            off = (boxes.placed_by(track, report)[0] - expected) * cmath.rect(
                1.0, report.lane_heading
            )
            votes += 1 if abs(off - jump) < abs(off) else -1
    return votes > 0


@leaf
def _is_inside(track: Record, report: Record) -> bool:
    expected = boxes.expected(track)
    reach = abs(expected) + track.length + track.width
    if abs(report.x - track.x) > reach or abs(report.y - track.y) > reach:
        return False
    return boxes.holds(track, boxes.from_anchor(track, report) - expected)


@leaf
def _has_split(track: Record, own: int, reports: Records) -> bool:
    """Whether its report is smaller than its box, and another lies in the rest."""
    lost = track.length + track.width - reports[own].length - reports[own].width
    for other in range(len(reports) if lost > SPLITS_BY else 0):
        if other != own and _is_inside(track, reports[other]):
            return True
    return False


@leaf
def _weigh_new(
    track: Record, own: int, earlier: Records, reports: Records, ego: Record, has_looked: bool
) -> None:
    """A part that has split off from a thing is as real as that was."""
    if not has_looked:
        existence.begin(track, existence.MOST_ODDS)  # the tracker may have had it for long
    elif existence.is_in_plain_view(boxes.centre_of(track), ego, reports, own):
        existence.begin(track, existence.ODDS_IN_PLAIN_VIEW)
    else:
        existence.begin(track, existence.ODDS_OUT_OF_VIEW)
    for index in range(len(earlier)):
        whole = earlier[index]
        if (
            not whole.misses
            and _is_inside(whole, reports[own])
            and existence.move_alike(track, whole)
        ):
            track.odds = max(track.odds, whole.odds)


@kernel
def weigh_unseen(
    tracks: Records, everyone: Records, times: tuple[float, float], dropout_time: float
) -> tuple[Indices, int]:
    """Count a miss for each track without a report. Returns the numbers of those to keep, and how
    many of them, from the first, are likely enough to plan for."""
    reports, ego = everyone[:-1], everyone[-1]
    kept = []
    for index in range(len(reports), len(tracks)):
        track = tracks[index]
        place = boxes.centre_of(track)
        is_hidden = not existence.is_in_plain_view(place, ego, reports, NONE)
        existence.miss(track, times[1] - times[0], is_hidden)
        is_likely = existence.is_likely(track, dropout_time)
        is_recent = times[1] - track.seen <= existence.MAY_RETURN_WITHIN
        from_ego = complex(ego.s, ego.d) - place
        is_replaced = track.seen == times[1]  # by another frame of the same time
        is_gone = is_replaced or boxes.holds(track, from_ego)
        is_gone = is_gone or existence.is_accounted_for(track, tracks[: len(reports)])
        if (is_likely or is_recent) and not is_gone:
            kept.append((not is_likely, 0.0 if math.isnan(ego.s) else abs(from_ego), index))
    kept = sorted(kept)[:MOST_UNSEEN]
    numbers = np.array([index for _, _, index in kept], np.int32)
    return numbers, len([index for is_unlikely, _, index in kept if not is_unlikely])
