"""How noisy a track is, from its reports alone.

Smooth motion has a small second difference, and white noise has a large one in every frame. A jump
or a sudden braking shows in one or two frames only. So each sample is the smaller of two second
differences that are two frames apart. Until there are two, one has to do.
"""

import math

from ccssp_planner.compiled import leaf
from ccssp_planner.prediction.ramps import beyond
from ccssp_planner.prediction.tracking.records import Record

# For white noise of unit standard deviation, the mean size of one, and of the smaller of two
ONE, SMALLER_OF_TWO = 1.95, 1.1
FIRST_OF_ONE, FIRST_OF_TWO = 2, 4  # the reports, counted from 0, that give such a sample
MEMORY = 4.0  # [s]
USUAL_WEIGHS = 10  # samples, when a track starts from the noise that is usual in the others

# A declared error is white as far as noise is seen. The rest lasts from frame to frame.
SHOWS_AS_WHITE = 0.5  # of the declared error; seen noise that large accounts for all of it
LEAST_WHITE = 0.15  # of it


@leaf
def begin(noise: Record, usual: float) -> None:
    """`usual` is the mean of the other tracks', or NaN."""
    if not math.isnan(usual):
        noise.stddev, noise.samples = usual, USUAL_WEIGHS


@leaf
def observe(noise: Record, change: float, elapsed: float, real: float) -> None:
    """Take in a report, by the `change` in the quantity since the one before.

    A second difference as large as `real` may be true motion.
    """
    kink = beyond(abs(change - noise.change), real) if noise.reports else 0.0
    noise.reports += 1
    if noise.reports >= FIRST_OF_ONE:
        sample = min(kink, noise.kinks[1]) / SMALLER_OF_TWO if is_known(noise) else kink / ONE
        noise.samples += 1
        gain = max(1 / noise.samples, -math.expm1(-elapsed / MEMORY))
        noise.stddev += gain * (sample - noise.stddev)
    noise.change, noise.kinks[0], noise.kinks[1] = change, kink, noise.kinks[0]


@leaf
def is_known(noise: Record) -> bool:
    return bool(noise.reports >= FIRST_OF_TWO)


@leaf
def steady_change(noise: Record) -> float:
    """The size of the last change, as far as the two before it were the same."""
    if noise.reports < 3:
        return 0.0
    return float(max(abs(noise.change) - 3 * max(noise.kinks[0], noise.kinks[1]), 0.0))


@leaf
def split_error(declared: float, along: Record, across: Record) -> tuple[float, float, float]:
    """Standard deviations: the white noise along the lane and across it, and what lasts.

    One error is declared for both axes. Noise that is seen on one of them shows where it belongs.
    """
    seen = max(along.stddev, across.stddev)
    if not is_known(along):
        return max(declared, along.stddev), max(declared, across.stddev), 0.0
    shown = min(seen / (SHOWS_AS_WHITE * declared), 1.0) if declared else 1.0
    white = max(seen, max(shown, LEAST_WHITE) * declared)
    least, scale = LEAST_WHITE * declared, white / seen if seen else 0.0
    lasting = declared * math.sqrt(1 - shown**2)
    return max(scale * along.stddev, least), max(scale * across.stddev, least), lasting
