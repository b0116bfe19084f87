"""Running means of a track's filtered motion, and how far its acceleration strays from its mean.

A tracker that smooths its own noise reports speeds that wander slowly, which a filter cannot tell
from driving. So an acceleration counts at once only as far as it stands out from that wandering,
in two frames running, and once it has changed the speed by more than a tracker's usual steps.
"""

import math

from ccssp_planner.compiled import leaf
from ccssp_planner.prediction.ramps import beyond, ramp
from ccssp_planner.prediction.tracking import kalman
from ccssp_planner.prediction.tracking.kalman import ACROSS, ALONG, Dynamics
from ccssp_planner.prediction.tracking.records import ACCELERATION, POSITION, SPEED, Record

ACCELERATION_TIME = 0.6  # [s] time constants
DRIFT_TIMES = (1.5, 8.0, 25.0)
STRAY_TIME = 10.0
FIRST_STRAY, FIRST_WEIGHS = 0.7, 0.3  # [m/s^2] without other tracks to go by, and for so many [s]
STRAY_GROWS = (3.0, 0.1)  # a sample counts up to so many times the mean, plus so many m/s^2
WANDERS_IN = 4.0  # frames
STANDS_OUT = 4.0  # times the mean stray
BEYOND_A_STEP = (1.2, 2.4)  # [m/s^2] of the running mean
MOST_ACCELERATION = 10.0  # [m/s^2] what tyres allow


@leaf
def begin(track: Record) -> None:
    """As if it had just begun to move sideways."""
    for index in range(len(DRIFT_TIMES)):
        track.drifts[index] = ACCELERATION_TIME * track.d.state[SPEED]


@leaf
def update(track: Record, time: float, anchor_moved: float) -> None:
    """Just after a report, which has moved the track's anchor so far to the left [m]."""
    dt, moved = time - track.seen, anchor_moved + track.d.state[POSITION] - track.off_anchor
    track.off_anchor = track.d.state[POSITION]
    _follow(track.s, dt, time - track.born, ALONG)
    _follow(track.d, dt, time - track.born, ACROSS)
    for index, constant in enumerate(DRIFT_TIMES):
        kept = math.exp(-dt / constant / 2)  # since half-way through the frame
        track.drifts[index] = kept * (kept * track.drifts[index] + moved)


@leaf
def _follow(axis: Record, dt: float, age: float, dynamics: Dynamics) -> None:
    """The filter of a noisy track lags already, which counts towards the mean's time constant."""
    now = _possible(axis.state[ACCELERATION])
    if dt > 0:
        constant = math.sqrt(max(ACCELERATION_TIME**2 - kalman.lag(axis, dt, dynamics) ** 2, 1e-4))
        axis.mean_acceleration -= math.expm1(-dt / constant) * (now - axis.mean_acceleration)
        # One that has moved away from the mean, and stays there, is not wandering.
        stray = min(
            abs(now - axis.mean_acceleration), WANDERS_IN * abs(now - axis.accelerations[0])
        )
        stray = min(stray, STRAY_GROWS[0] * axis.stray + STRAY_GROWS[1])
        axis.stray += min(dt / min(age + FIRST_WEIGHS, STRAY_TIME), 1.0) * (stray - axis.stray)
        axis.accelerations[1] = axis.accelerations[0]
    axis.accelerations[0] = now


@leaf
def acceleration(axis: Record) -> float:
    """[m/s^2] the running mean, plus as much of the rest as stands out."""
    now, before = axis.accelerations[0], axis.accelerations[1]
    least, most = min(now, before), max(now, before)
    mean = axis.mean_acceleration
    rest = beyond(min(max(mean, least), most) - mean, STANDS_OUT * axis.stray)
    return float(mean + rest * (ramp(abs(mean), BEYOND_A_STEP) if rest * mean >= 0 else 1.0))


@leaf
def settle_on(axis: Record, value: float) -> None:
    """Make that its acceleration, in the filter and in the running mean alike."""
    axis.state[ACCELERATION] = axis.mean_acceleration = value
    axis.accelerations[0] = axis.accelerations[1] = value


@leaf
def _possible(acceleration: float) -> float:
    return min(max(acceleration, -MOST_ACCELERATION), MOST_ACCELERATION)
