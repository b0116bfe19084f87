"""What the planner has told the car so far: a signalled or running lane change."""

import enum
import math
from dataclasses import dataclass, replace

from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.world.carriageway import Carriageway

ARRIVED = 0.6  # [m] from a lane's centre
SIGNAL_SLACK = 1e-6  # [s] for rounding in time stamps
# A car obeys if it keeps gaining this much towards its target, each time within half a change's
# duration, or a quarter once it has set off. The smooth start of a change takes about a third.
MILESTONE = 0.45  # [m]
LEAST_PATIENCE = 1.5  # [s]
SWERVES_FOR = 2.0  # [s]
RETRIES_AT_REST = 1.0  # [s] after a change was given up
ROLLING = 2.0  # [m/s] a slower car is not expected to gain anything


class Phase(enum.Enum):
    IDLE = enum.auto()
    SIGNALLING = enum.auto()
    MOVING = enum.auto()
    ABORTING = enum.auto()  # moving back to the lane that it came from


@dataclass(frozen=True, kw_only=True)
class Commitment:
    """Sides are +1 for left and -1 for right."""

    phase: Phase = Phase.IDLE
    side: int = 0  # that it signals or moves to
    target: int | None = None  # the lane, while it moves
    since: float = 0.0  # [s] when the phase began
    milestone: float = math.inf  # [m] from the target, when it last gained on it
    milestone_at: float = 0.0  # [s]
    given_up_side: int = 0
    given_up_at: float = 0.0  # [s]
    had_set_off: bool = True  # when it gave up; or else it had only signalled
    was_disobeyed: bool = False  # whether that is why it gave up
    swerves_until: float = -math.inf  # [s] for which it steers at the tyres' limit

    def observed(
        self, time: float, lateral: float, speed: float, road: Carriageway, config: PlannerConfig
    ) -> "Commitment":
        """End a change once the car has arrived, or is plainly not going there.

        A side is closed so that the car does not weave, which one that has stopped cannot do.
        """
        if self.target is None:
            has_waited = speed < ROLLING and time - self.given_up_at > RETRIES_AT_REST
            return replace(self, given_up_side=0) if has_waited > self.was_disobeyed else self
        to_go = float(road.centres[self.target] - lateral) * self.side
        if to_go < ARRIVED:
            return self.ended()
        if to_go < self.milestone - MILESTONE or speed < ROLLING:
            return replace(self, milestone=to_go, milestone_at=time)
        patience = config.reaction_time + max(config.lane_change_duration / 2, LEAST_PATIENCE)
        if self.phase is Phase.ABORTING:  # it has to stop moving the other way first
            return self.ended() if time - self.milestone_at > 2 * patience else self
        whole = abs(road.centres[self.target] - road.centres[self.target - self.side])
        has_set_off = self.milestone < whole - MILESTONE and speed > 2 * ROLLING
        if time - self.milestone_at > (patience / 2 if has_set_off else patience):
            return Commitment(given_up_side=self.side, given_up_at=time, was_disobeyed=True)
        return self

    def lane_from(self, lane: int) -> int:
        """The lane that a car which is in that one heads for."""
        return lane if self.target is None else self.target

    @property
    def is_escape(self) -> bool:
        """Whether the change that is under way has swerved."""
        return self.target is not None and self.swerves_until >= self.since + SWERVES_FOR

    def ended(self) -> "Commitment":
        return replace(self, phase=Phase.IDLE, side=0, target=None, milestone=math.inf)

    def is_closed(self, side: int, time: float, config: PlannerConfig) -> bool:
        """Whether a change to that side was given up too recently to be tried again."""
        return side == self.given_up_side and time - self.given_up_at < config.retry_time

    def wait(self, side: int, time: float, is_needed: bool, config: PlannerConfig) -> float:
        """Seconds until a change to that side may start; infinite while that side is closed.

        A signal that was merely taken back does not hold up a change that the way ahead needs.
        """
        if self.is_closed(side, time, config) and (self.had_set_off or not is_needed):
            return math.inf
        signalled = time - self.since + SIGNAL_SLACK if side == self.side else 0.0
        return max(config.signal_time - signalled, 0.0)

    def warnings(self, time: float, config: PlannerConfig) -> list[str]:
        if not (self.was_disobeyed and self.is_closed(self.given_up_side, time, config)):
            return []
        side = "left" if self.given_up_side > 0 else "right"
        return [f"the car did not follow the lane change to the {side}, so that was given up"]

    def swerving(self, time: float) -> "Commitment":
        return replace(self, swerves_until=time + SWERVES_FOR)

    def renumbered(self, shift: int, lanes: int) -> "Commitment":
        """The same change on another carriageway, whose lane numbers differ by `shift`."""
        if self.target is None:
            return self
        ends = self.target + shift, self.target + shift - self.side
        fits = min(ends) >= 0 and max(ends) < lanes
        return replace(self, target=self.target + shift) if fits else self.ended()

    def decided(
        self, time: float, sides: list[int], lane: int, merging: int, config: PlannerConfig
    ) -> "Commitment":
        """After a plan that heads for `lane` now, and most likely moves to sides[step].

        The signal comes on when a change is as near as its lead, and stays on while one is planned
        or the ego is `merging` to that side.
        """
        soon = len(sides) if self.side else math.ceil(config.signal_time / config.step) + 1
        side, target = next(filter(None, sides[:soon]), merging), lane if sides[0] else None
        if (side, target) == (self.side, self.target):
            return self
        if target is None:
            phase = Phase.SIGNALLING if side else Phase.IDLE
        else:
            phase = Phase.MOVING if self.target is None else Phase.ABORTING
        now = replace(self.ended(), phase=phase, side=side, target=target, since=time)
        if self.side and side != self.side:
            return replace(
                now,
                given_up_side=self.side,
                given_up_at=time,
                had_set_off=self.target is not None,
                was_disobeyed=False,
            )
        return now
