"""One scripted thing, as it moves along and across the road."""

import math
from collections import deque

from ccssp_planner.sim.mistakes.kinds import Override
from ccssp_planner.sim.scenario.script import Event, Role

# Those who keep a headway follow the IDM+.
ACCELERATION, COMFORTABLE_BRAKING, HARDEST_BRAKING = 1.5, 2.0, 7.0  # [m/s^2]
GAP_AT_REST = 2.0  # [m]
LEAST_PACE = 0.5  # [m/s] any slower, a box that points the way it moves turns no further


class Actor:
    def __init__(self, role: Role, lateral: float) -> None:
        self.role, self.station, self.lateral, self.speed = role, role.at, lateral, role.speed
        self.lateral_speed, self.is_seen = role.drift, role.seen
        self.turn_signal = role.turn_signal
        self.wanted_speed, self.rate = role.speed, ACCELERATION
        self.events, self.last_event = deque(role.events), 0.0
        self.heading = math.radians(role.heading or 0.0)  # [rad] from the road's
        self._goal, self._lateral_pace = lateral, 0.0
        self._drift = role.drift or None  # [m/s] that it keeps up, in place of a goal
        self._lateral_rate = Event().lateral_rate
        self._wanted_heading, self._turn_rate = self.heading, 0.0
        self._points_its_way = role.points_its_way
        self._turn(0.0)

    def begin(self, event: Event, goal: float | None) -> None:
        """`goal` is the lateral position of the event's lane."""
        if event.speed is not None:
            self.wanted_speed, self.rate = event.speed, event.rate
        if goal is not None:
            self._goal, self._lateral_pace, self._drift = goal, event.lateral_speed, None
        if event.drift is not None:
            self._drift = event.drift
        if goal is not None or event.drift is not None:
            self._lateral_rate = event.lateral_rate
        if event.heading is not None:
            self._wanted_heading = math.radians(event.heading)
            self._turn_rate, self._points_its_way = math.radians(event.turn_rate), False
        self.is_seen = self.is_seen if event.seen is None else event.seen
        self.turn_signal = event.turn_signal or self.turn_signal

    def move(
        self,
        gap: float,
        leader_speed: float,
        override: Override | None,
        period: float,
        scale: float,
    ) -> None:
        """`scale` is how many metres it drives for a metre of station, which differ in a bend."""
        rate = _clipped((self.wanted_speed - self.speed) / period, self.rate)
        if self.role.headway and self.speed >= 0:
            rate = min(rate, self._following(gap, leader_speed, self.role.headway))
        speed = self.speed + rate * period
        if override and override.speed is not None:
            speed = min(speed, override.speed)
        speed = max(speed, min(self.speed, self.wanted_speed, 0.0))
        self.station += (self.speed + speed) / 2 * period / scale
        self.speed = speed
        self._move_across(override, period)
        self._turn(period)

    def _move_across(self, override: Override | None, period: float) -> None:
        to_go, rate = self._goal - self.lateral, self._lateral_rate
        if override and override.lateral_speed is not None:
            self.lateral_speed = override.lateral_speed
            self._goal = self.lateral + self.lateral_speed * period
        elif self._drift is not None:
            self.lateral_speed += _clipped(self._drift - self.lateral_speed, rate * period)
        else:
            gained = abs(self.lateral_speed) + rate * period
            stoppable = min(math.sqrt(2 * rate * abs(to_go)), abs(to_go) / period)
            self.lateral_speed = math.copysign(min(self._lateral_pace, gained, stoppable), to_go)
        self.lateral += self.lateral_speed * period

    def _turn(self, period: float) -> None:
        if not self._points_its_way:
            self.heading += _clipped(self._wanted_heading - self.heading, self._turn_rate * period)
        elif math.hypot(self.speed, self.lateral_speed) > LEAST_PACE:
            self.heading = math.atan2(self.lateral_speed, self.speed)

    def _following(self, gap: float, leader_speed: float, headway: float) -> float:
        closing = (self.speed - leader_speed) / (2 * math.sqrt(ACCELERATION * COMFORTABLE_BRAKING))
        wanted = max(self.speed * (headway + closing), GAP_AT_REST)
        return max(ACCELERATION * (1 - (wanted / max(gap, 0.1)) ** 2), -HARDEST_BRAKING)


def _clipped(value: float, most: float) -> float:
    return min(max(value, -most), most)
