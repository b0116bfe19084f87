"""What the planner has told the car so far: a signalled or running lane change."""

import dataclasses
import math
from dataclasses import dataclass

from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.world.carriageway import Carriageway

ARRIVED = 0.6  # [m] from a lane's centre
SIGNAL_SLACK = 1e-6  # [s] for rounding in time stamps


@dataclass(frozen=True)
class Commitment:
    """A change goes: signalled (`side` set), moving (`target` set too), over. Left is +1."""

    side: int = 0
    target: int | None = None
    since: float = 0.0  # [s] when the present phase began
    given_up_side: int = 0
    given_up_at: float = 0.0  # [s]

    def observed(
        self, time: float, lateral: float, speed: float, road: Carriageway, config: PlannerConfig
    ) -> "Commitment":
        """End a change once the car has arrived, gone elsewhere, or not set off at all."""
        if self.target is None:
            return self
        to_go = (road.centres[self.target] - lateral) * self.side
        whole = abs(road.centres[self.target] - road.centres[self.target - self.side])
        ignored = (
            to_go > whole - ARRIVED
            and speed > 2.0
            and time - self.since > config.lane_change_duration
        )
        if to_go < ARRIVED or to_go > 1.5 * whole or ignored:
            return dataclasses.replace(self, side=0, target=None)
        return self

    def wait(self, side: int, time: float, config: PlannerConfig) -> float:
        """Seconds until a change to that side may start; infinite while it may not be retried."""
        if side == self.given_up_side and time - self.given_up_at < config.retry_time:
            return math.inf
        signalled = time - self.since + SIGNAL_SLACK if side == self.side else 0.0
        return max(config.signal_time - signalled, 0.0)

    def renumbered(self, shift: int, lanes: int) -> "Commitment":
        """The same change on another carriageway, whose lane numbers differ by `shift`."""
        if self.target is None:
            return self
        ends = self.target + shift, self.target + shift - self.side
        fits = min(ends) >= 0 and max(ends) < lanes
        return dataclasses.replace(self, target=self.target + shift) if fits else Commitment()

    def decided(
        self, time: float, sides: list[int], lane: int, config: PlannerConfig
    ) -> "Commitment":
        """After a plan that heads for `lane` now, and most likely moves to sides[step].

        The signal comes on when a change is as near as its lead, and stays on while one is planned.
        """
        soon = len(sides) if self.side else math.ceil(config.signal_time / config.step) + 1
        side, target = next(filter(None, sides[:soon]), 0), lane if sides[0] else None
        if (side, target) == (self.side, self.target):
            return self
        if self.side and side != self.side:
            return Commitment(side, target, time, given_up_side=self.side, given_up_at=time)
        return dataclasses.replace(self, side=side, target=target, since=time)
