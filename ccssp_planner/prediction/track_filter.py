"""Filters one track from its past alone. Its time constants hold at any frame rate."""

import math

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel

# The columns of a track's row. Saved cycles store rows, so new columns go at the end.
BORN, SEEN = 0, 1  # [s]
X, Y, VX, VY = 2, 3, 4, 5  # as last reported, in the map frame
SPEED, LATERAL, LATERAL_SPEED, ACCELERATION = 6, 7, 8, 9
DRIFT, SLOW_DRIFT, LASTING_DRIFT = 10, 11, 12
LATERAL_ACCELERATION = 13
REPORTED_LATERAL, REPORTED_LATERAL_SPEED = 14, 15
ROUGHNESS = 16  # [m/s^2] how far the lateral acceleration strays from its filtered value
MISMATCH = 17  # [m] that the reported lateral speed has claimed of late, beyond the true motion
MISMATCH_TIME = 18  # [s] over which that was gathered
JITTER = 19  # [m] of the lateral position from frame to frame
FIRST_TRUST = 20
COLUMNS = 21

# Time constants [s]
LATERAL_TIME, LATERAL_SPEED_TIME, ACCELERATION_TIME = 0.25, 0.1, 0.6
DRIFT_TIMES = (1.5, 8.0, 25.0)
ROUGHNESS_TIME = 10.0
COURSE_TIME = 2.0  # over which the heading is checked against the course

MOST_ACCELERATION = 10.0  # [m/s^2]
MOST_ROUGHNESS = 1.0  # [m/s^2] in one frame, so that a brisk lane change is not taken for noise
FIRST_GUESS_WEIGHS = 0.1  # [s] of a new track's roughness
YOUNG = 2.0  # [s] until when a track has too little history to outweigh one lane change
STEADY = 1e-3  # [m/s^2] a lateral speed that falls by less is not falling
SIGNIFICANT = (0.05, 3.0)  # a mismatch counts from so many metres plus so many times the jitter


@kernel
def begin(row: Floats) -> None:
    """For a new track, whose row holds its first report."""
    row[DRIFT : LASTING_DRIFT + 1] = 0.6 * row[LATERAL_SPEED]  # as if it had just begun to move


@kernel
def carry_on(last: Floats, row: Floats) -> None:
    """Blend the report in `row` with the track's `last` row."""
    elapsed = row[SEEN] - last[SEEN]
    row[BORN] = last[BORN]
    row[ACCELERATION : LATERAL_ACCELERATION + 1] = last[ACCELERATION : LATERAL_ACCELERATION + 1]
    row[ROUGHNESS:] = last[ROUGHNESS:]
    if elapsed <= 0:
        return
    change = _clipped((row[SPEED] - last[SPEED]) / elapsed, MOST_ACCELERATION)
    row[ACCELERATION] = _blend(last[ACCELERATION], change, elapsed / ACCELERATION_TIME)
    _note_roughness(last, row, elapsed)
    lateral_speed = row[REPORTED_LATERAL_SPEED] - _heading_error(last, row, elapsed)
    expected = last[LATERAL] + lateral_speed * elapsed
    row[LATERAL] = _blend(expected, row[REPORTED_LATERAL], elapsed / LATERAL_TIME)
    row[LATERAL_SPEED] = _blend(last[LATERAL_SPEED], lateral_speed, elapsed / LATERAL_SPEED_TIME)
    pace = (row[LATERAL] - last[LATERAL]) / elapsed
    for column, constant in enumerate(DRIFT_TIMES, DRIFT):
        row[column] = _blend(last[column], pace * constant, elapsed / constant)


@kernel
def _note_roughness(last: Floats, row: Floats, elapsed: float) -> None:
    change = (row[REPORTED_LATERAL_SPEED] - last[REPORTED_LATERAL_SPEED]) / elapsed
    change = _clipped(change, MOST_ACCELERATION)
    stray = min(abs(change - last[LATERAL_ACCELERATION]), MOST_ROUGHNESS)
    is_young = last[SEEN] - last[BORN] < YOUNG
    way = math.copysign(1.0, row[REPORTED_LATERAL_SPEED])
    if is_young and min(way * change, way * last[LATERAL_ACCELERATION]) > -STEADY:
        stray = 0.0  # it may be setting off, or under way; noise would soon turn the other way
    memory = min(FIRST_GUESS_WEIGHS + last[SEEN] - last[BORN], ROUGHNESS_TIME)
    row[ROUGHNESS] = _blend(last[ROUGHNESS], stray, elapsed / memory)
    row[LATERAL_ACCELERATION] = _blend(
        last[LATERAL_ACCELERATION], change, elapsed / ACCELERATION_TIME
    )


@kernel
def _heading_error(last: Floats, row: Floats, elapsed: float) -> float:
    """[m/s] of the reported lateral speed that the positions do not bear out.

    A speed is right if it is that of any moment since the last frame.
    """
    moved = row[REPORTED_LATERAL] - last[REPORTED_LATERAL]
    before, now = last[REPORTED_LATERAL_SPEED] * elapsed, row[REPORTED_LATERAL_SPEED] * elapsed
    claimed = (before + now) / 2
    kept = math.exp(-elapsed / COURSE_TIME)
    usual = last[MISMATCH] / last[MISMATCH_TIME] * elapsed if last[MISMATCH_TIME] else 0.0
    row[MISMATCH] = kept * last[MISMATCH] + claimed - moved
    row[MISMATCH_TIME] = kept * last[MISMATCH_TIME] + elapsed
    share = elapsed / row[MISMATCH_TIME]
    row[JITTER] += share * (abs(claimed - moved - usual) - last[JITTER])
    doubt = SIGNIFICANT[0] + SIGNIFICANT[1] * row[JITTER] + abs(now) / 2
    belief = row[MISMATCH] ** 4 / (row[MISMATCH] ** 4 + doubt**4)
    return belief * row[MISMATCH] / row[MISMATCH_TIME]


@kernel
def _blend(old: float, new: float, time_constants: float) -> float:
    return new + (old - new) * math.exp(-time_constants)


@kernel
def _clipped(value: float, most: float) -> float:
    return min(max(value, -most), most)
