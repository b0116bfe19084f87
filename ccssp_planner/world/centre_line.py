"""A lane's centre, made smooth enough to drive along. A map's has a kink at each point."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.world.reference_line import resample

# The line is smoothed at the first scale. Each finer one puts back what strays too far.
SCALES = (16.0, 8.0, 4.0, 2.0)  # [samples] standard deviations of Gaussian windows
TOLERANCE = 0.15  # [m]


class CentreLine(NamedTuple):
    """Evenly sampled. Past its ends it carries on straight."""

    points: Floats  # [sample, xy] [m]
    headings: Floats  # [rad]
    curvatures: Floats  # [1/m] positive to the left
    spacing: float  # [m]


def smooth_centre_line(polyline: Floats) -> CentreLine:
    distances, points = resample(polyline)
    surveyed = (points - points[0]) @ np.array([1, 1j])
    smooth = _filtered(surveyed, SCALES[0])
    for scale in SCALES[1:]:
        error = surveyed - smooth
        size = np.maximum(np.abs(error), TOLERANCE)
        if size.max() > TOLERANCE:
            smooth += _filtered(error * (1 - TOLERANCE / size), scale)
    spacing = float(distances[1])
    headings = np.unwrap(np.angle(np.gradient(smooth)))
    return CentreLine(
        points=points[0] + np.column_stack([smooth.real, smooth.imag]),
        headings=headings,
        curvatures=np.gradient(headings, spacing),
        spacing=spacing,
    )


def _filtered(values: Floats, scale: float) -> Floats:
    """A Gaussian window would cut every bend short, so what it takes away is filtered back in."""
    reach = round(4 * scale)
    gauss = np.exp(-0.5 * (np.arange(-reach, reach + 1) / scale) ** 2)
    gauss /= gauss.sum()
    window = 2 * np.pad(gauss, reach) - np.convolve(gauss, gauss)
    return np.convolve(np.pad(values, 2 * reach, "reflect", reflect_type="odd"), window, "valid")
