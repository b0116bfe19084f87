"""The tracks as the predictor reads them."""

import math

import numpy as np

from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.prediction.ramps import ramp
from ccssp_planner.prediction.tracking import boxes, existence, noise, trends
from ccssp_planner.prediction.tracking.records import ESTIMATE, POSITION, SPEED, Record, Records

LATERAL_SHARE = 0.5  # of a lasting position error, since sensors know bearing better than range
NOT_BACKWARDS = 3.0  # standard deviations, at least, between an unseen track and its last report
WANDERS_FOR = 0.2  # [s] for which a stray acceleration lasts, and so makes an error of speed

# A track is clean up to the first of each pair, and noisy from the second.
ROUGHNESS = (0.08, 0.2)  # [m/s^2] the noise in its lateral speed, for each second between reports
SPEED_ERROR = (0.15, 0.5)  # [m/s]
POSITION_ERROR = (0.3, 1.0)  # [m]


@kernel
def estimates(tracks: Records, time: float, dropout_time: float) -> Records:
    """The class and the signal are left at 0, since they are the Vehicle's to give."""
    found, usual_roughness = np.zeros(len(tracks), ESTIMATE), _usual_roughness(tracks)
    for index in range(len(tracks)):
        track, out = tracks[index], found[index]
        _motion(track, out)
        out.length, out.width = boxes.extent(track)
        out.turn = boxes.lasting_turn(track)
        out.box_length = track.length
        out.box_width = track.width
        out.clean, out.noisy = _quality(track, usual_roughness)
        out.existence = track.reported_existence * existence.probability(track, dropout_time)
        out.is_sudden, out.follows_lanes = existence.may_be_a_ghost(track), track.follows_lanes
        out.missing_for = time - track.seen if track.misses and not track.is_hidden else 0.0
        out.tracked_for = track.seen - track.born
    return found


@leaf
def _motion(track: Record, out: Record) -> None:
    along, across, centre = track.s, track.d, boxes.centre_of(track)
    wanders, lasting = WANDERS_FOR * across.stray, LATERAL_SHARE * track.lasting_error
    out.station = centre.real
    out.lateral = centre.imag
    out.speed = along.state[SPEED]
    out.lateral_speed = across.state[SPEED]
    out.acceleration = trends.acceleration(along)
    out.mean_acceleration = along.mean_acceleration
    out.lateral_acceleration = across.mean_acceleration
    out.drift = track.drifts[0]
    out.slow_drift = track.drifts[1]
    out.lasting_drift = track.drifts[2]
    variance = along.covariance[POSITION, POSITION]
    if track.misses:  # it has not gone backwards, whatever a normal error would allow
        variance = min(variance, along.seen_variance + (along.state[POSITION] / NOT_BACKWARDS) ** 2)
    out.position_stddev = math.sqrt(variance + track.lasting_error**2)
    # What it may have done sideways since its last report is left to the hypotheses.
    out.lateral_stddev = math.sqrt(across.seen_variance + lasting**2)
    out.speed_stddev = math.sqrt(along.covariance[SPEED, SPEED])
    out.lateral_speed_stddev = math.sqrt(across.covariance[SPEED, SPEED] + wanders**2)


@leaf
def _roughness(track: Record) -> float:
    """NaN until it has shown."""
    own = track.d.speed_noise
    return own.stddev / track.period if own.reports >= noise.FIRST_OF_ONE else math.nan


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
    is_vague = max(ramp(speed_error, SPEED_ERROR), ramp(position_error, POSITION_ERROR))
    if math.isnan(usual_roughness):
        return 0.0, is_vague
    own = _roughness(track)
    noisy = max(ramp(own if own > usual_roughness else usual_roughness, ROUGHNESS), is_vague)
    return 1 - noisy, noisy
