"""The fine grid of times on which motions are sampled. Between two ticks they are linear."""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.planning.config import PlannerConfig

USUAL_TICK = 0.25  # [s] at which full braking is 5 cm from a straight line between two ticks
LEAST_EVASION = 5.0  # [s] for which an evasion is followed


class Clock(NamedTuple):
    tick: float  # [s]
    per_step: int  # ticks
    steps: int  # of the plan
    course_ticks: int  # after which the ego has arrived, wherever it is steering to

    @classmethod
    def of(cls, config: PlannerConfig) -> "Clock":
        per_step = round(config.step / USUAL_TICK)
        longest = config.lane_change_duration + config.reaction_time + LEAST_EVASION
        tick = config.step / per_step
        return cls(tick, per_step, config.steps, math.ceil(longest / tick))

    def evasion_ticks(self, speed: float, config: PlannerConfig) -> int:
        """Enough for the ego to come to rest from that speed."""
        stopping = config.reaction_time + config.full_braking / config.jerk_limit
        return math.ceil(max(stopping + speed / config.full_braking, LEAST_EVASION) / self.tick)

    def times(self, evasion_ticks: int) -> Floats:
        """[s] from now, to the end of an evasion from the plan's last state."""
        return self.tick * np.arange(self.steps * self.per_step + evasion_ticks + 1.0)
