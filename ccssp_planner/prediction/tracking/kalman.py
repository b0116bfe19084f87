"""The Kalman filter of one axis: position, speed, acceleration, and the reported speed's bias.

    reported position = position + white noise
    reported speed    = speed + lasting error * bias + white noise

The bias has unit variance. Through it, the positions correct a speed that stays wrong: one that
is declared to be unknown, one that climbs from 0, or a heading that the course does not bear out.

A report that is too far off for its noise is not rejected. It shows that the model was wrong, so
the covariance is widened until it fits, and the filter follows at once.
"""

import math
from typing import NamedTuple

from ccssp_planner.compiled import leaf
from ccssp_planner.prediction.tracking.records import ACCELERATION, BIAS, POSITION, SPEED, Record

STATES = 4
BIAS_LASTS = 10.0  # [s]
SURPRISING = 4.5  # standard deviations
# Standard deviations that even an exact report is taken to have
LEAST_POSITION_NOISE, LEAST_SPEED_NOISE, LEAST_BIAS = 0.005, 0.02, 0.05  # [m], [m/s], [m/s]


class Dynamics(NamedTuple):
    """How road users move along one axis."""

    jerk_density: float  # [m^2/s^5] of white noise
    acceleration_lasts: float  # [s]
    usual_acceleration: float  # [m/s^2] standard deviation
    sudden_acceleration: float  # [m/s^2] standard deviation of a step, such as a hard braking


ALONG = Dynamics(1.0, 5.0, 1.0, 5.0)
ACROSS = Dynamics(0.1, 1.5, 0.3, 1.0)


class Measurement(NamedTuple):
    position: float  # [m] from the track's anchor
    speed: float  # [m/s]
    position_noise: float  # [m] standard deviations
    speed_noise: float  # [m/s]
    lasting_speed_error: float  # [m/s]


@leaf
def begin(axis: Record, first: Measurement, dynamics: Dynamics) -> None:
    covariance = axis.covariance
    axis.state[SPEED] = first.speed
    covariance[POSITION, POSITION] = max(first.position_noise, LEAST_POSITION_NOISE) ** 2
    covariance[SPEED, SPEED] = max(first.speed_noise, LEAST_SPEED_NOISE) ** 2 + LEAST_BIAS**2
    covariance[ACCELERATION, ACCELERATION] = dynamics.usual_acceleration**2
    covariance[BIAS, BIAS] = 1.0
    covariance[SPEED, BIAS] = covariance[BIAS, SPEED] = -LEAST_BIAS
    axis.seen_variance = covariance[POSITION, POSITION]


@leaf
def predict(axis: Record, dt: float, dynamics: Dynamics) -> None:
    """Move the state on by `dt` seconds."""
    state, covariance = axis.state, axis.covariance
    fades, bias_fades = math.exp(-dt / dynamics.acceleration_lasts), math.exp(-dt / BIAS_LASTS)
    gains = dynamics.acceleration_lasts * (1 - fades)  # [s] speed for each m/s^2
    step = dt, gains, fades, bias_fades
    state[0], state[1], state[2], state[3] = _moved_on(state[0], state[1], state[2], state[3], step)
    for _ in range(2):  # F P, and then the same on its transpose
        for k in range(STATES):
            column = _moved_on(
                covariance[0, k], covariance[1, k], covariance[2, k], covariance[3, k], step
            )
            covariance[0, k], covariance[1, k], covariance[2, k], covariance[3, k] = column
        for i in range(STATES):
            for k in range(i):
                covariance[i, k], covariance[k, i] = covariance[k, i], covariance[i, k]
    reach = dt**2 / 2, dt, 1.0  # of a unit of acceleration, in each state
    for i in range(BIAS):
        for k in range(BIAS):
            noise = dynamics.jerk_density * dt
            covariance[i, k] += noise * reach[i] * reach[k] / (5 - i - k)
    covariance[BIAS, BIAS] += 1 - bias_fades**2


@leaf
def _moved_on(
    position: float, speed: float, acceleration: float, bias: float, step: tuple[float, ...]
) -> tuple[float, float, float, float]:
    dt, gains, fades, bias_fades = step
    gained = acceleration * gains
    return (
        position + (speed + gained / 2) * dt,
        speed + gained,
        acceleration * fades,
        bias * bias_fades,
    )


@leaf
def update(
    axis: Record, report: Measurement, dt: float, drifting_off: float, dynamics: Dynamics
) -> None:
    """Take in a report, `dt` after the last. The state's position is then counted from it.

    `drifting_off` is the speed at which the positions have steadily left the reported speeds.
    """
    speed_before = axis.state[SPEED] - axis.state[ACCELERATION] * dt
    bias = math.hypot(report.lasting_speed_error, LEAST_BIAS)
    reads_speed, reads_position = (0.0, 1.0, 0.0, bias), (1.0, 0.0, 0.0, 0.0)

    noise = max(report.speed_noise, LEAST_SPEED_NOISE) ** 2
    excess = _excess(axis, reads_speed, report.speed, noise)
    if excess > 0:
        knows_noise = dt > 0 and axis.speed_noise.samples > 0
        step = (dynamics.sudden_acceleration * dt) ** 2  # which explains little of a noisy speed
        sudden = min(step, excess) * step / (step + noise) / dt**2 if knows_noise else 0.0
        _widen(axis, (dt**2 / 2, dt, 1.0, 0.0), sudden)
        _widen(axis, (dt / 2, 1.0, 0.0, 0.0), max(excess - sudden * dt**2, 0.0))
    _correct(axis, reads_speed, report.speed, noise)

    # A reported speed may be that of any moment since the last frame.
    _widen(axis, reads_position, ((axis.state[SPEED] - speed_before) * dt / 2) ** 2)
    noise = max(report.position_noise, LEAST_POSITION_NOISE) ** 2
    excess = _excess(axis, reads_position, report.position, noise)
    if excess > 0:
        wrong_speed = min(drifting_off**2, excess / dt**2) if dt > 0 else 0.0
        _widen(axis, (dt, 1.0, 0.0, -1 / bias), wrong_speed)
        _widen(axis, reads_position, max(excess - wrong_speed * dt**2, 0.0))
    _correct(axis, reads_position, report.position, noise)
    axis.state[POSITION] -= report.position
    axis.seen_variance = axis.covariance[POSITION, POSITION]


@leaf
def hold(axis: Record, which: int, value: float, variance: float) -> None:
    """As a report would that gave that value for SPEED or ACCELERATION, with that variance."""
    reads = 0.0, 1.0 if which == SPEED else 0.0, 1.0 if which == ACCELERATION else 0.0, 0.0
    _correct(axis, reads, value, variance)


@leaf
def lag(axis: Record, dt: float, dynamics: Dynamics) -> float:
    """[s] by which the acceleration lags in the steady state, for the noise that has been seen.

    That is the lesser of the textbook time constants, for speeds alone and for positions alone.
    """
    by_speed = axis.speed_noise.stddev**2 * dt / dynamics.jerk_density
    by_position = axis.position_noise.stddev**2 * dt / dynamics.jerk_density
    return float(min(math.sqrt(2) * by_speed ** (1 / 4), 2 * by_position ** (1 / 6)))


@leaf
def _innovation(axis: Record, reads: tuple[float, ...], value: float) -> tuple[float, float]:
    """How far the value is from the expected one, and the variance of that expectation."""
    variance = 0.0
    for i in range(STATES):
        value -= reads[i] * axis.state[i]
        for k in range(STATES):
            variance += reads[i] * axis.covariance[i, k] * reads[k]
    return value, max(variance, 0.0)


@leaf
def _excess(axis: Record, reads: tuple[float, ...], value: float, noise: float) -> float:
    """The variance that is lacking, for the value to be no surprise."""
    off, variance = _innovation(axis, reads, value)
    return max(off**2 - SURPRISING**2 * (variance + noise), 0.0)


@leaf
def _widen(axis: Record, direction: tuple[float, ...], variance: float) -> None:
    for i in range(STATES):
        for k in range(STATES):
            axis.covariance[i, k] += variance * direction[i] * direction[k]


@leaf
def _correct(axis: Record, reads: tuple[float, ...], value: float, noise: float) -> None:
    off, variance = _innovation(axis, reads, value)
    shared = (  # each state's covariance with the value
        _row_times(axis, 0, reads),
        _row_times(axis, 1, reads),
        _row_times(axis, 2, reads),
        _row_times(axis, 3, reads),
    )
    for i in range(STATES):
        axis.state[i] += shared[i] * off / (variance + noise)
    _widen(axis, shared, -1 / (variance + noise))


@leaf
def _row_times(axis: Record, row: int, reads: tuple[float, ...]) -> float:
    total = 0.0
    for k in range(STATES):
        total += axis.covariance[row, k] * reads[k]
    return total
