"""The safe gap. Every rule and cost about following takes it from here."""

from typing import NamedTuple

from ccssp_planner.compiled import kernel
from ccssp_planner.planning.config import PlannerConfig

ANTICIPATION = 0.12  # [s^2/m]
MAKES_UP = 0.5  # of the headway that a follower lacks
MOST_OPENING = 2.0  # [m/s] up to which a gap that opens counts as longer already


class Following(NamedTuple):
    """The numbers of `safe_gap`, for one driver."""

    standstill_gap: float  # [m]
    time_headway: float  # [s]
    anticipation: float  # [s^2/m]
    braking: float  # [m/s^2]

    @classmethod
    def of_the_ego(cls, config: PlannerConfig) -> "Following":
        """A car that is slower to respond than the default one keeps that much further back."""
        slower = max(config.reaction_time - PlannerConfig.reaction_time, 0.0)
        headway = config.time_headway + slower
        return cls(config.standstill_gap, headway, ANTICIPATION, config.acceleration)

    def tailgated(self, gap_behind: float, speed: float) -> "Following":
        """One who is followed too closely cannot brake hard, and so leaves more room ahead."""
        lacking = max(self.time_headway - gap_behind / speed, 0.0) if speed > 0 else 0.0
        return self._replace(time_headway=self.time_headway + MAKES_UP * lacking)


@kernel
def safe_gap(driver: Following, speed: float, closing: float) -> float:
    """[m] standstill_gap + (time_headway + anticipation c) v + c^2 / (2 braking).

    v is the follower's `speed`, and c that at which it is `closing`.
    """
    moving = (driver.time_headway + driver.anticipation * max(closing, -MOST_OPENING)) * speed
    return driver.standstill_gap + max(moving, 0.0) + max(closing, 0.0) ** 2 / (2 * driver.braking)
