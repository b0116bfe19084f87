"""When two boxes overlap across the road, and where a turned one lies along it then."""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.planning.lattice.courses import HIGH, LOW, NOSE
from ccssp_planner.planning.lattice.lateral import LatStates
from ccssp_planner.planning.lattice.product import Grid

BUMPERS = 1.2  # [m] of gap to either side of 0, over which alongside turns into behind or ahead
NEVER = 5.5  # standard deviations beyond which a normal error counts as impossible


class Window(NamedTuple):
    """The time in which a collision is possible, in ticks."""

    opens: float
    closes: float
    sigma_opens: float  # standard deviations; 0 if it is open from the first tick, or to the last
    sigma_closes: float
    clearance: float  # [m] at the side, at its least; negative where they overlap


@kernel
def chance(excess: float, sigma: float) -> float:
    """That a normal error of that size leaves `excess` above 0."""
    z = excess / sigma
    return 0.0 if z < -NEVER else 1.0 if z > NEVER else math.erfc(-z / math.sqrt(2)) / 2


@leaf
def window_of(clearance: Floats, first: int, sigma_d: float, sigmas: tuple[float, float]) -> Window:
    """From clearance[tick], which counts from the `first` tick on.

    For boxes that only graze, it is the time in which they are within `sigma_d` of their nearest.
    `sigmas` are the least and the most that the time of an end is uncertain by.
    """
    least, last = math.inf, len(clearance) - 1
    for tick in range(first, last + 1):
        least = min(least, clearance[tick])
    level, opens, closes = max(least + sigma_d, 0.0), first, last
    while opens < last and clearance[opens] >= level:
        opens += 1
    while closes > opens and clearance[closes] >= level:
        closes -= 1
    early = late = sigma_opens = sigma_closes = 0.0
    if opens > first:
        slope = clearance[opens - 1] - clearance[opens]
        early, sigma_opens = (level - clearance[opens]) / slope, _sigma(sigma_d / slope, sigmas)
    if closes < last:
        slope = clearance[closes + 1] - clearance[closes]
        late, sigma_closes = (level - clearance[closes]) / slope, _sigma(sigma_d / slope, sigmas)
    return Window(opens - early, closes + late, sigma_opens, sigma_closes, least)


@kernel
def _sigma(by_position: float, sigmas: tuple[float, float]) -> float:
    return min(math.sqrt(by_position**2 + sigmas[0] ** 2), sigmas[1])


@leaf
def band(course: Floats, tick: int, rearmost: float) -> tuple[float, float]:
    """[m] the range across the road of the ego's axis, from its nose back to the `rearmost` part
    that matters: 1 is the nose itself, and -1 its tail."""
    column = np.uint32(min(tick, course.shape[1] - 1))
    nose = course[NOSE, column]
    low, high = min(nose, rearmost * nose), max(nose, rearmost * nose)
    return course[LOW, column] + low, course[HIGH, column] + high


@leaf
def corridor(course: Floats, tick: int) -> tuple[float, float]:
    """[m] the range of the ego's axis over all of the course from that tick on."""
    low, high = band(course, tick, -1.0)
    for later in range(tick + 1, course.shape[1]):
        right, left = band(course, later, -1.0)
        low, high = min(low, right), max(high, left)
    return low, high


@kernel
def corridors_of(states: LatStates, grid: Grid, earlier: int) -> Floats:
    """[block, (low, high)] from each block's tick on; in a lane change, from so many `earlier`."""
    corridors = np.empty((len(grid.state), 2))
    for block, state in enumerate(grid.state):
        corridors[block] = corridor(
            states.courses[states.course[state]],
            max(states.tick[state] - earlier * states.is_changing[state], 0),
        )
    return corridors


@leaf
def rear_within(box: Floats, right: float, left: float) -> float:
    """[m] how far a box (turn, length, width) reaches back from its centre, within the strip that
    runs from `right` to `left` of that centre."""
    cos, sin, length, width = math.cos(box[0]), math.sin(box[0]), box[1] / 2, box[2] / 2
    lengthwise, crosswise = math.copysign(1.0, cos), math.copysign(1.0, sin)
    corner = crosswise * width * cos - lengthwise * length * sin  # where the rearmost one is
    half_width = length * abs(sin) + width * abs(cos)
    aside = min(max(min(max(corner, right), left), -half_width), half_width) - corner
    # Its end runs forward from that corner on one side, and its flank on the other.
    is_end = aside * lengthwise * sin < 0 if sin else False
    slope = abs(sin / cos) if is_end else abs(cos) / max(abs(sin), 1e-9) * (sin != 0)
    return float(length * abs(cos) + width * abs(sin) - abs(aside) * slope)
