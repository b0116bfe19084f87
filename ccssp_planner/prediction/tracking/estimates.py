"""The tracks as the predictor reads them."""

import math

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.prediction.tracking import boxes, existence, noise, trends
from ccssp_planner.prediction.tracking.records import POSITION, SPEED, Record, Records
from ccssp_planner.prediction.traffic import Traffic

COLUMNS = len(Traffic._fields) - 1
LATERAL_SHARE = 0.5  # of a lasting position error, since sensors know bearing better than range
WANDERS_FOR = 0.2  # [s] for which a stray acceleration lasts, and so makes an error of speed

# A track is clean up to the first of each pair, and noisy from the second.
ROUGHNESS = (0.08, 0.2)  # [m/s^2] the noise in its lateral speed, for each second between reports
SPEED_ERROR = (0.15, 0.5)  # [m/s]
POSITION_ERROR = (0.3, 1.0)  # [m]


@kernel
def estimates(tracks: Records, time: float, dropout_time: float) -> Floats:
    """[column, track] Traffic's numbers, in the order of its fields."""
    table, usual = np.empty((COLUMNS, len(tracks))), _usual_roughness(tracks)
    for index in range(len(tracks)):
        track = tracks[index]
        along, across, centre = track.s, track.d, boxes.centre_of(track)
        length, width = boxes.extent(track)
        # What it may have done sideways since its last report is left to the hypotheses.
        lateral_stddev = math.sqrt(
            across.seen_variance + (LATERAL_SHARE * track.lasting_error) ** 2
        )
        lateral_speed_stddev = math.sqrt(
            across.covariance[SPEED, SPEED] + (WANDERS_FOR * across.stray) ** 2
        )
        clean, noisy = _quality(track, usual)
        row = (
            centre.real,
            centre.imag,
            along.state[SPEED],
            across.state[SPEED],
            trends.acceleration(along),
            along.mean_acceleration,
            across.mean_acceleration,
            track.drifts[0],
            track.drifts[1],
            track.drifts[2],
            clean,
            noisy,
            length,
            width,
            math.sqrt(along.covariance[POSITION, POSITION] + track.lasting_error**2),
            lateral_stddev,
            math.sqrt(along.covariance[SPEED, SPEED]),
            lateral_speed_stddev,
            track.reported_existence * existence.probability(track, dropout_time),
            1.0 if existence.may_be_a_ghost(track) else 0.0,
            time - track.seen if track.misses and not track.is_hidden else 0.0,
            track.seen - track.born,
            track.follows_lanes,
            0.0,
            0.0,
        )
        for column in range(COLUMNS):
            table[column, index] = row[column]
    return table


@leaf
def _roughness(track: Record) -> float:
    """NaN until it has shown."""
    own = track.d.speed_noise
    return own.stddev / track.period if noise.is_known(own) else math.nan


@leaf
def _usual_roughness(tracks: Records) -> float:
    total = count = 0.0
    for index in range(len(tracks)):
        own = _roughness(tracks[index])
        if not math.isnan(own):
            total, count = total + own, count + 1
    return total / count if count else math.nan


@leaf
def _quality(track: Record, usual_roughness: float) -> tuple[float, float]:
    """Traffic's `clean` and `noisy`. No track is taken to be smoother than the usual one."""
    speed_error = max(math.sqrt(track.d.covariance[SPEED, SPEED]), track.lasting_speed_error)
    position_error = math.sqrt(track.d.seen_variance + track.lasting_error**2)
    is_precise = min(_below(speed_error, SPEED_ERROR), _below(position_error, POSITION_ERROR))
    if math.isnan(usual_roughness):
        return 0.0, 1 - is_precise
    own = _roughness(track)
    clean = min(_below(own if own > usual_roughness else usual_roughness, ROUGHNESS), is_precise)
    return clean, 1 - clean


@leaf
def _below(value: float, limits: tuple[float, float]) -> float:
    """1 up to the first limit, and 0 from the second."""
    return min(max((limits[1] - value) / (limits[1] - limits[0]), 0.0), 1.0)
