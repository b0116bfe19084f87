"""One driver, from the start of a mistake to its end."""

import enum
import math

from ccssp_planner.sim.contact import Placed
from ccssp_planner.sim.mistakes.kinds import Mistake, Override, can_move_over
from ccssp_planner.world.carriageway import Carriageway

LATERAL_ACCELERATION = 1.5  # [m/s^2]
THERE = 0.05  # [m] or [m/s] from the goal
LONGEST = 20.0  # [s] after which a driver who could not finish gives up


class Phase(enum.Enum):
    BRAKING = enum.auto()
    DRIFTING = enum.auto()
    LINGERING = enum.auto()
    SETTLING = enum.auto()  # into the new lane, or back into the old one


class Erring:
    def __init__(self, mistake: Mistake, row: int, placed: Placed, road: Carriageway) -> None:
        self.mistake, self._road, self._lane = mistake, road, int(placed.lane[row])
        self._least_speed = float(placed.speed[row]) * (1 - mistake.shed)
        self._elapsed = self._lingered = self._lateral_speed = 0.0
        if mistake.braking:
            self._phase = Phase.BRAKING
        elif mistake.drift:
            goal = float(road.centres[self._lane]) + mistake.side * mistake.drift
            self._phase, self._goal, self._pace = Phase.DRIFTING, goal, mistake.drift_speed
        else:
            self._settle(crosses=True)

    def override(self, row: int, placed: Placed, period: float) -> Override | None:
        """For the next period; None once the mistake is over."""
        mistake, self._elapsed = self.mistake, self._elapsed + period
        if self._elapsed > LONGEST:
            return None
        if self._phase is Phase.BRAKING:
            speed = float(placed.speed[row])
            if speed <= self._least_speed + THERE:
                return None
            return Override(speed=max(speed - mistake.braking * period, self._least_speed))
        if abs(self._goal - placed.lateral[row]) < THERE:
            if self._phase is Phase.SETTLING:
                return None
            self._phase = Phase.LINGERING
        if self._phase is Phase.LINGERING:
            self._lingered += period
            if self._lingered > mistake.lingers:
                room = can_move_over(row, self._lane + mistake.side, placed, self._road)
                self._settle(crosses=room and mistake.crossing_speed > 0)
        return Override(lateral_speed=self._steer(self._goal - float(placed.lateral[row]), period))

    def _settle(self, crosses: bool) -> None:
        self._phase = Phase.SETTLING
        self._goal = float(self._road.centres[self._lane + self.mistake.side * crosses])
        self._pace = self.mistake.crossing_speed if crosses else self.mistake.drift_speed

    def _steer(self, to_go: float, period: float) -> float:
        """The lateral speed, which builds up and dies down smoothly."""
        stoppable = math.sqrt(2 * LATERAL_ACCELERATION * abs(to_go))
        gained = abs(self._lateral_speed) + LATERAL_ACCELERATION * period
        pace = min(self._pace, stoppable, gained, abs(to_go) / period)
        self._lateral_speed = math.copysign(pace, to_go)
        return self._lateral_speed
