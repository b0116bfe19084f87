"""The simulator that plays a scenario."""

import math
from collections import deque
from collections.abc import Mapping

import numpy as np

from ccssp_planner.sim.car import Control
from ccssp_planner.sim.contact import clearances
from ccssp_planner.sim.lane_ego import LaneEgo
from ccssp_planner.sim.mistakes.kinds import Override
from ccssp_planner.sim.scenario.script import Role, Script
from ccssp_planner.sim.simulator import Setup
from ccssp_planner.world import Scene, Vehicle

SIGHT = (150.0, 250.0)  # [m] behind and ahead of the ego
# Those who keep a headway follow the IDM+.
ACCELERATION, COMFORTABLE_BRAKING, HARDEST_BRAKING = 1.5, 2.0, 7.0  # [m/s^2]
GAP_AT_REST = 2.0  # [m]
SIDE_ROOM = 0.3  # [m] nearer than this to a driver's path, a vehicle is in it
LATERAL_ACCELERATION = 1.5  # [m/s^2]


class Actor:
    def __init__(self, role: Role, lateral: float) -> None:
        self.role, self.station, self.lateral, self.speed = role, role.at, lateral, role.speed
        self.lateral_speed, self.is_seen = 0.0, role.seen
        self.wanted_speed, self.rate = role.speed, ACCELERATION
        self.goal, self.lateral_pace = lateral, 0.0
        self.events, self.last_event = deque(role.events), 0.0

    def move(
        self, gap: float, leader_speed: float, override: Override | None, period: float
    ) -> None:
        rate = min(max((self.wanted_speed - self.speed) / period, -self.rate), self.rate)
        if self.role.headway and self.speed >= 0:
            rate = min(rate, self._following(gap, leader_speed, self.role.headway))
        speed = self.speed + rate * period
        if override and override.speed is not None:
            speed = min(speed, override.speed)
        speed = max(speed, min(self.speed, self.wanted_speed, 0.0))
        self.station += (self.speed + speed) / 2 * period
        self.speed, to_go = speed, self.goal - self.lateral
        if override and override.lateral_speed is not None:
            self.lateral_speed = override.lateral_speed
            self.goal = self.lateral + self.lateral_speed * period
        else:
            gained = abs(self.lateral_speed) + LATERAL_ACCELERATION * period
            stoppable = min(math.sqrt(2 * LATERAL_ACCELERATION * abs(to_go)), abs(to_go) / period)
            self.lateral_speed = math.copysign(min(self.lateral_pace, gained, stoppable), to_go)
        self.lateral += self.lateral_speed * period

    def _following(self, gap: float, leader_speed: float, headway: float) -> float:
        closing = (self.speed - leader_speed) / (2 * math.sqrt(ACCELERATION * COMFORTABLE_BRAKING))
        wanted = max(self.speed * (headway + closing), GAP_AT_REST)
        return max(ACCELERATION * (1 - (wanted / max(gap, 0.1)) ** 2), -HARDEST_BRAKING)


class Stage:
    def __init__(self, setup: Setup) -> None:
        self.script: Script = setup.script
        self.road, self.config, self.period = self.script.road, setup.config, 1 / setup.rate
        self._lanes, role = self.road.carriageways[0], self.script.ego
        self._home = float(self._lanes.centres[role.lane])
        self._ego = LaneEgo(self._lanes, setup.config, role.at, self._home, role.speed, 0.0)
        self._actors = [Actor(one, self._lateral_of(one.lane)) for one in self.script.roles]
        self._steps, self._duration = 0, setup.seconds or self.script.seconds
        self.collided = False
        self._cue()
        self._scene = self._look()

    @property
    def over(self) -> bool:
        return self.collided or self._scene.time > self._duration - 1e-9

    @property
    def speed(self) -> float:
        return self._ego.speed

    def observe(self) -> Scene:
        return self._scene

    def sensed(self, truth: Scene) -> Scene:
        """Without those who are hidden, and with the ghosts."""
        if all(one.is_seen != one.role.is_ghost for one in self._actors):
            return truth
        return Scene(truth.time, truth.ego, self._vehicles([a for a in self._actors if a.is_seen]))

    def ahead_of_ego(self) -> dict[str, float]:
        return {one.role.name: one.station - self._ego.station for one in self._actors}

    def step(self, control: Control, overrides: Mapping[str, Override]) -> None:
        real = [one for one in self._actors if not one.role.is_ghost]
        leaders = dict(zip(real, self._leaders(real), strict=True))
        for one in self._actors:
            gap, speed = leaders.get(one, (math.inf, 0.0))
            one.move(gap, speed, overrides.get(one.role.name), self.period)
        self._ego.move(control, self.period)
        if abs(self._ego.lateral - self._home) > self.script.ego.held_at:
            held = math.copysign(self.script.ego.held_at, self._ego.lateral - self._home)
            self._ego.lateral, self._ego.lateral_speed = self._home + held, 0.0
        self._steps += 1
        self._cue()
        self._scene = self._look()
        self.collided = self._ego.ran_off or bool(
            (clearances(self._scene, self._lanes).apart < 0).any()
        )

    def _lateral_of(self, lane: float) -> float:
        centres, widths = self._lanes.centres, self._lanes.widths
        places = np.r_[centres[0] - widths[0], centres, centres[-1] + widths[-1]]
        return float(np.interp(lane, np.arange(-1, len(centres) + 1), places))

    def _cue(self) -> None:
        time, moved = self._steps * self.period + 1e-9, abs(self._ego.lateral - self._home)
        for one in self._actors:
            while one.events:
                event = one.events[0]
                is_due = time >= max(event.time, one.last_event + event.after)
                is_near = one.station - self._ego.station <= event.ego_within
                if not (is_due and is_near and moved >= event.ego_moved):
                    break
                one.events.popleft()
                one.last_event = time - 1e-9
                if event.speed is not None:
                    one.wanted_speed, one.rate = event.speed, event.rate
                if event.lane is not None:
                    one.goal, one.lateral_pace = self._lateral_of(event.lane), event.lateral_speed
                one.is_seen = one.is_seen if event.seen is None else event.seen

    def _leaders(self, actors: list[Actor]) -> list[tuple[float, float]]:
        """For each, the gap to whoever is next in its path, the ego included, and their speed."""
        ego, config = self._ego, self.config
        rows = [(a.station, a.lateral, a.speed, a.role.length, a.role.width) for a in actors]
        rows.append((ego.station, ego.lateral, ego.speed, config.ego_length, config.ego_width))
        station, lateral, speed, length, width = np.array(rows).T
        ahead = station - station[:, np.newaxis]
        reach = (width + width[:, np.newaxis]) / 2 + SIDE_ROOM
        in_path = (ahead > 0) & (np.abs(lateral - lateral[:, np.newaxis]) < reach)
        gaps = np.where(in_path, ahead - (length + length[:, np.newaxis]) / 2, np.inf)[:-1]
        return list(
            zip(gaps.min(axis=1).tolist(), speed[gaps.argmin(axis=1)].tolist(), strict=True)
        )

    def _look(self) -> Scene:
        real = [one for one in self._actors if not one.role.is_ghost]
        return Scene(self._steps * self.period, self._ego.vehicle(), self._vehicles(real))

    def _vehicles(self, actors: list[Actor]) -> tuple[Vehicle, ...]:
        near = [one for one in actors if -SIGHT[0] < one.station - self._ego.station < SIGHT[1]]
        station, lateral = np.array([(one.station, one.lateral) for one in near]).reshape(-1, 2).T
        velocity = np.array([complex(one.speed, one.lateral_speed) for one in near])
        velocity = velocity * np.exp(1j * self._lanes.line.heading(station))
        places = self._lanes.to_map(station, lateral).tolist()
        return tuple(
            Vehicle(one.role.name, x, y, v.real, v.imag, one.role.length, one.role.width)
            for one, (x, y), v in zip(near, places, velocity.tolist(), strict=True)
        )
