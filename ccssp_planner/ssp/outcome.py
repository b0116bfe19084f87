"""What every method is asked for, and what it hands back."""

import math
import time
from dataclasses import dataclass

from ccssp_planner.arrays import Floats, Indices

NEGLIGIBLE_GAP = 1e-9  # what "a gap of 0" means in floating point


@dataclass(frozen=True)
class Effort:
    """When to stop searching."""

    gap: float = 0.0
    deadline: float = math.inf  # [s] on time.monotonic
    passes: float = math.inf  # over the graph; unlike a deadline, it repeats exactly
    seed: int = 0
    guesses: tuple[float, ...] = ()  # rising: what a whole bound may be worth, in the objective

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)


@dataclass(frozen=True)
class Outcome:
    bound: float  # no policy that meets the constraints has a lower value; infinite if none does
    policy: Indices | None = None  # [mode, node] the action to take
    weights: Floats | None = None  # [mode, action] instead, for a stochastic policy
    worth: float = 0.0  # of the first bound, by the last prices; a guess for a similar problem


def relative_gap(objective: float, bound: float) -> float:
    """|objective - bound| / |objective|."""
    if abs(objective - bound) <= 1e-13:  # rounding, which no share of an objective of 0 covers
        return 0.0
    return abs(objective - bound) / abs(objective) if objective else math.inf
