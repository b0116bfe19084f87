"""The ego among a CommonRoad scene's recorded traffic, which does not react to it."""

import cmath

import numpy as np

from ccssp_planner.errors import InputError
from ccssp_planner.planning import Decision
from ccssp_planner.sim.contact import clearances
from ccssp_planner.sim.simulator import Setup, next_offset, next_speed
from ccssp_planner.world import Road, Scene, Vehicle
from ccssp_planner.world.commonroad_file import read_commonroad


class CommonRoad:
    """The drive goes on after a collision, without the other vehicle. The baseline is the IDM."""

    def __init__(self, setup: Setup) -> None:
        road, self.period, snapshots, ego = read_commonroad(setup.scene)
        if ego is None:
            raise InputError(f"{setup.scene}: no planning problem, so no start for the ego")
        self._lanes = road.carriageways[road.carriageway_of(ego)]
        self.road, self._setup, self._steps = Road([self._lanes]), setup, 0
        self._snapshots = snapshots[
            : round(setup.seconds / self.period) + 1 if setup.seconds else None
        ]
        located = (float(value[0]) for value in self._lanes.locate([ego])[:4])
        self._station, self._lateral, self._speed, self._sideways = located
        self._hit: set[str] = set()
        self._gone: set[str] = set()

    @property
    def collided(self) -> bool:
        return bool(self._hit)

    @property
    def over(self) -> bool:
        return self._steps + 1 >= len(self._snapshots)

    def observe(self) -> Scene:
        station, config = np.array(self._station), self._setup.config
        x, y = self._lanes.to_map(station, np.array(self._lateral)).tolist()
        heading = float(self._lanes.line.heading(station))
        velocity = complex(self._speed, self._sideways) * cmath.rect(1.0, heading)
        size = config.ego_length, config.ego_width
        time, traffic = self._snapshots[self._steps]
        ego = Vehicle("ego", x, y, velocity.real, velocity.imag, *size, heading=heading)
        return Scene(time, ego, tuple(agent for agent in traffic if agent.id not in self._gone))

    def step(self, decision: Decision | None) -> None:
        self._gone |= self._hit
        lane, _ = self._lanes.nearest_lane(self._station, self._lateral)
        if decision:
            speed = next_speed(self._speed, decision, self.period)
            lane += decision.target_lane - self._lanes.number(lane, self._station)
        else:
            speed = max(self._speed + self._idm(lane) * self.period, 0.0)
        rate = self._lanes.widths[lane] / self._setup.config.lane_change_duration
        moved = next_offset(self._lanes.centres[lane] - self._lateral, speed, rate, self.period)
        self._station += (self._speed + speed) / 2 * self.period
        self._lateral, self._speed, self._sideways = (
            self._lateral + moved,
            speed,
            moved / self.period,
        )
        self._steps += 1
        scene = self.observe()
        self._hit = {
            scene.agents[i].id for i in np.flatnonzero(clearances(scene, self._lanes).apart < 0)
        }

    def _idm(self, lane: int) -> float:
        """The Intelligent Driver Model's acceleration, with its usual highway parameters."""
        around, speed = clearances(self.observe(), self._lanes), self._speed
        desired = self._setup.desired_speed(self._lanes.allowed_speed(lane, self._station, 1.0))
        wanted = 2.0 + np.maximum(
            1.5 * speed + speed * around.closing / (2 * np.sqrt(1.5 * 2.0)), 0
        )
        pressure = (wanted / np.maximum(around.along, 0.1))[
            (around.ahead > 0) & (around.across < 0.3)
        ]
        return max(
            1.5 * (1 - (speed / max(desired, 0.1)) ** 4 - pressure.max(initial=0) ** 2), -6.0
        )
