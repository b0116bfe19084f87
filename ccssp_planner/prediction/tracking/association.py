"""Which track each report continues: the one that it fits best, where an id counts for much."""

import math

import numpy as np

from ccssp_planner.arrays import Indices
from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.prediction.tracking import boxes
from ccssp_planner.prediction.tracking.records import POSITION, SPEED, Record, Records

NONE = -1
# Errors that a tracker does not declare, and that may not have shown yet; standard deviations.
UNDECLARED_POSITION, UNDECLARED_SPEED, UNDECLARED_TIMING = 0.5, 1.5, 0.05  # [m], [m/s], [s]
# A misfit is a squared Mahalanobis distance over position and velocity, so 4 on average.
NEW_ID = 8.0  # what a change of id adds to it
FITS = 20.0  # the most for a report of another id
SPEED_GLITCH = 40.0  # the most that a speed adds, since one may be anything for a frame
SAME_LANE = 2.0  # [m] apart at most, for a report of another id, unless the boxes overlap sideways
FITS_ITS_ID = 150.0  # beyond that, the id has been given to something else


@kernel
def associate(tracks: Records, reports: Records, by_id: Indices) -> Indices:
    """[report] the track that it continues, or NONE. `by_id` is the track that had its id."""
    continues, is_taken = np.full(len(by_id), NONE, np.int32), np.zeros(len(tracks), np.bool_)
    for report, track in enumerate(by_id):
        is_free = track != NONE and not is_taken[track]
        if is_free and misfit(tracks[track], reports[report]) < NEW_ID:  # none could do better
            continues[report], is_taken[track] = track, True
    pairs = []
    for report in range(len(by_id)):
        for track in range(len(tracks) if continues[report] == NONE else 0):
            has_id = by_id[report] == track
            if not is_taken[track] and (has_id or _is_near(tracks[track], reports[report])):
                own = misfit(tracks[track], reports[report])
                fits = own < FITS and _is_in_line(tracks[track], reports[report])
                if fits or (has_id and own < FITS_ITS_ID):
                    vagueness = math.log(1 + tracks[track].s.covariance[POSITION, POSITION])
                    pairs.append((own + vagueness + (0.0 if has_id else NEW_ID), report, track))
    for _, report, track in sorted(pairs):
        if continues[report] == NONE and not is_taken[track]:
            continues[report], is_taken[track] = track, True
    return continues


@leaf
def misfit(track: Record, report: Record) -> float:
    centre, _ = boxes.placed_by(track, report)
    timing = UNDECLARED_TIMING * track.s.state[SPEED]
    along = _misfit(track.s, centre.real, report.speed, report, timing)
    return along + _misfit(track.d, centre.imag, report.lateral_speed, report, 0.0)


@leaf
def _misfit(axis: Record, position: float, speed: float, report: Record, timing: float) -> float:
    """The speed is compared with the last reported one too, since it may be steadily wrong."""
    error = max(report.position_stddev, axis.position_noise.stddev, UNDECLARED_POSITION)
    variance = axis.covariance[POSITION, POSITION] + error**2 + timing**2
    speed_error = max(report.speed_stddev, axis.speed_noise.stddev, UNDECLARED_SPEED)
    slip = min(abs(speed - axis.state[SPEED]), abs(speed - axis.reported_speed))
    by_speed = slip**2 / (axis.covariance[SPEED, SPEED] + speed_error**2)
    return float((position - axis.state[POSITION]) ** 2 / variance + min(by_speed, SPEED_GLITCH))


@leaf
def _is_in_line(track: Record, report: Record) -> bool:
    aside = boxes.placed_by(track, report)[0].imag - track.d.state[POSITION]
    return bool(abs(aside) < max((track.width + report.width) / 2, SAME_LANE))


@leaf
def _is_near(track: Record, report: Record) -> bool:
    """Only for speed: anything else would not fit."""
    variance = track.s.covariance[POSITION, POSITION] + track.d.covariance[POSITION, POSITION]
    error = track.s.position_noise.stddev + report.position_stddev + 2 * UNDECLARED_POSITION
    reach = math.sqrt(FITS * variance) + math.sqrt(FITS) * (
        error + UNDECLARED_TIMING * abs(track.s.state[SPEED])
    )
    reach += abs(track.s.state[POSITION]) + abs(track.d.state[POSITION])
    reach += track.length + track.width + report.length + report.width
    return bool((report.x - track.x) ** 2 + (report.y - track.y) ** 2 < reach**2)
