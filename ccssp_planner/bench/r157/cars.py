"""The car that everyone drives: its box, its brakes, and the clock that moves it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats

PERIOD = 0.1  # [s] of one step
LENGTH = 4.3  # [m]
WIDTH = 1.9  # [m]
LANE_WIDTH = 3.5  # [m]
GRAVITY = 9.81  # [m/s^2]
MOST_DECELERATION = 0.774 * GRAVITY  # [m/s^2]


class Cars(NamedTuple):
    """One car in each case. Boxes stay aligned with the road, and the ego stays on y = 0."""

    x: Floats  # [m] of the centre
    y: Floats  # [m] to the left
    speed: Floats  # [m/s]
    lateral_speed: Floats  # [m/s] to the left

    def overlap(self, ego_x: Floats) -> Flags:
        """A crash, whoever is at fault."""
        return (np.abs(self.x - ego_x) < LENGTH) & (np.abs(self.y) < WIDTH)


@dataclass(frozen=True)
class Brakes:
    """How a wish to slow down becomes deceleration."""

    delay: float  # [s] from the decision to the first braking
    jerk: float  # [m/s^3] at which the deceleration then grows; it falls at once

    @property
    def delay_steps(self) -> int:
        """Rounded up, so 0.75 s acts as 8 steps."""
        return math.ceil(self.delay / PERIOD)

    def ramp(self, deceleration: Floats, wanted: Floats | float) -> Floats:
        """[m/s^2] one step later."""
        reachable = np.maximum(deceleration, 0.0) + self.jerk * PERIOD
        return np.minimum(wanted, np.minimum(reachable, MOST_DECELERATION))


IDEAL_BRAKES = Brakes(delay=0.0, jerk=math.inf)
REFERENCE_BRAKES = Brakes(delay=0.75, jerk=12.65)
