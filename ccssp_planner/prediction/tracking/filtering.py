"""One track through one frame: begun, moved on, or corrected by a report."""

import cmath
import math
from typing import NamedTuple

from ccssp_planner.compiled import leaf
from ccssp_planner.prediction.tracking import boxes, kalman, noise, trends
from ccssp_planner.prediction.tracking.kalman import ACROSS, ALONG, Measurement
from ccssp_planner.prediction.tracking.records import (
    ACCELERATION,
    POSITION,
    SPEED,
    Record,
    Records,
)

# What is expected of a speed that is declared to be unknown: the ego's, or else a slow road's.
LEAST_FLOW, FLOW_STDDEV = 15.0, 15.0  # [m/s]
LATERAL_SPEED_STDDEV = 2.0  # [m/s] likewise, around 0
FIRM_ACCELERATION = 2.5  # [m/s^2] between slow frames, what that explains is not taken for noise
UNSEEN_AFTER = 0.5  # [s] without a report, from when it is taken to keep its lane or its place
STEEPEST = 0.4  # of its speed; one that moves sideways any faster is crossing, and carries on
STANDING = (1.0, 2.0)  # [m/s] the most speed, and standard deviation, of one at rest
STRAYS = 0.03  # [m^2/s] by which the variance of its position then grows
SPEED_WANDERS = 0.5  # [m^2/s^3] likewise of any speed, about as in recorded traffic


class UsualNoise(NamedTuple):
    """On one axis. Noise is mostly the tracker's, so a new track starts from the others'."""

    position: float  # [m]
    speed: float  # [m/s]
    stray: float  # [m/s^2]


@leaf
def usual_noise(tracks: Records, is_across: bool) -> UsualNoise:
    position = speed = stray = count = 0.0
    for index in range(len(tracks)):
        axis = tracks[index].d if is_across else tracks[index].s
        if noise.is_known(axis.position_noise):
            position, speed = position + axis.position_noise.stddev, speed + axis.speed_noise.stddev
            stray, count = stray + axis.stray, count + 1
    if not count:
        return UsualNoise(math.nan, math.nan, 0.0 if is_across else trends.FIRST_STRAY)
    return UsualNoise(position / count, speed / count, stray / count)


@leaf
def begin(
    track: Record, report: Record, time: float, usual: tuple[UsualNoise, UsualNoise], flow: float
) -> None:
    """`track` is all zeros. `usual` is along the lane and across it, and `flow` the ego's speed."""
    track.born = time
    _expect(track.s, usual[0])
    _expect(track.d, usual[1])
    along, across = _measurements(track, report, 0j)
    kalman.begin(track.s, _with_prior(along, max(flow, LEAST_FLOW), FLOW_STDDEV), ALONG)
    kalman.begin(track.d, _with_prior(across, 0.0, LATERAL_SPEED_STDDEV), ACROSS)
    boxes.begin(track, report)
    trends.begin(track)
    _note(track, report, time)


@leaf
def _expect(axis: Record, usual: UsualNoise) -> None:
    noise.begin(axis.position_noise, usual.position)
    noise.begin(axis.speed_noise, usual.speed)
    axis.stray = usual.stray


@leaf
def _with_prior(first: Measurement, speed: float, stddev: float) -> Measurement:
    weight = first.speed_noise**2 / (first.speed_noise**2 + stddev**2)
    speed = first.speed + weight * (speed - first.speed)
    return Measurement(0.0, speed, first.position_noise, stddev * math.sqrt(weight), 0.0)


@leaf
def predict(track: Record, time: float, dt: float) -> None:
    """Move it on by `dt`, to that time. Braking ends at rest."""
    along = track.s.state
    if dt > 0 and time - track.seen > UNSEEN_AFTER + dt:
        _carry_on_unseen(track, dt)
    position, speed, braking = along[POSITION], along[SPEED], along[ACCELERATION]
    kalman.predict(track.s, dt, ALONG)
    kalman.predict(track.d, dt, ACROSS)
    if speed * along[SPEED] < 0:
        along[POSITION], along[SPEED] = position - speed**2 / (2 * braking), 0.0
        trends.settle_on(track.s, 0.0)


@leaf
def _carry_on_unseen(track: Record, dt: float) -> None:
    """It goes on as it was, but not faster and faster, and not across lane after lane."""
    along, across = track.s, track.d
    speed, lateral_speed = abs(along.state[SPEED]), abs(across.state[SPEED])
    fades = math.exp(-dt / ALONG.acceleration_lasts)
    trends.settle_on(along, min(trends.acceleration(along) * fades, 0.0))
    trends.settle_on(across, 0.0)
    kalman.hold(along, ACCELERATION, along.state[ACCELERATION], SPEED_WANDERS / dt)
    if lateral_speed < STEEPEST * speed + math.sqrt(across.covariance[SPEED, SPEED]):
        kalman.hold(across, SPEED, 0.0, STRAYS / dt)
    if speed < STANDING[0] and along.covariance[SPEED, SPEED] < STANDING[1] ** 2:
        kalman.hold(along, SPEED, 0.0, STRAYS / dt)


@leaf
def update(track: Record, report: Record, time: float, has_split: bool) -> None:
    dt, (centre, faces) = time - track.seen, boxes.placed_by(track, report)
    if dt > 0:
        _observe_noise(track.s, centre.real, report.speed, dt)
        _observe_noise(track.d, centre.imag, report.lateral_speed, dt)
        track.period = dt
    along, across = _measurements(track, report, centre)
    kalman.update(track.s, along, dt, _drifting_off(track.s, dt), ALONG)
    kalman.update(track.d, across, dt, _drifting_off(track.d, dt), ACROSS)
    length, width = track.length, track.width
    boxes.update(track, report, faces, dt, has_split)
    # In a noisy track, the face that seemed to stay as the box changed may be the wrong one.
    change = complex(track.length - length, track.width - width) * cmath.rect(0.5, track.heading)
    track.s.covariance[POSITION, POSITION] += min(abs(change.real), along.position_noise) ** 2
    track.d.covariance[POSITION, POSITION] += min(abs(change.imag), across.position_noise) ** 2
    trends.update(track, time, centre.imag)
    _note(track, report, time)


@leaf
def _observe_noise(axis: Record, position: float, speed: float, dt: float) -> None:
    unexplained = position - (axis.reported_speed + speed) / 2 * dt
    noise.observe(axis.position_noise, unexplained, dt, FIRM_ACCELERATION * dt**2)
    noise.observe(axis.speed_noise, speed - axis.reported_speed, dt, 0.0)


@leaf
def _drifting_off(axis: Record, dt: float) -> float:
    return noise.steady_change(axis.position_noise) / dt if dt else 0.0


@leaf
def _measurements(
    track: Record, report: Record, centre: complex
) -> tuple[Measurement, Measurement]:
    along, across = track.s, track.d
    s, d, track.lasting_error = noise.split_error(
        report.position_stddev, along.position_noise, across.position_noise
    )
    speed, lateral_speed, lasting = noise.split_error(
        report.speed_stddev, along.speed_noise, across.speed_noise
    )
    track.lasting_speed_error = lasting
    return (
        Measurement(centre.real, report.speed, s, speed, lasting),
        Measurement(centre.imag, report.lateral_speed, d, lateral_speed, lasting),
    )


@leaf
def _note(track: Record, report: Record, time: float) -> None:
    track.seen = time
    track.s.reported_speed, track.d.reported_speed = report.speed, report.lateral_speed
    track.reported_existence, track.follows_lanes = report.existence, report.follows_lanes
