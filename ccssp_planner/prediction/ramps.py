"""Soft thresholds."""

import math

from ccssp_planner.compiled import kernel


@kernel
def ramp(value: float, limits: tuple[float, float]) -> float:
    """0 up to the first limit, and 1 from the second."""
    return min(max((value - limits[0]) / (limits[1] - limits[0]), 0.0), 1.0)


@kernel
def beyond(value: float, noise: float) -> float:
    """The value, less the part that so much noise could account for."""
    return math.copysign(math.sqrt(max(value**2 - noise**2, 0.0)), value)


@kernel
def beyond_noise(value: float, stddev: float) -> float:
    return beyond(value, 2 * stddev)
