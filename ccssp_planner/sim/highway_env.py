"""highway-env's `highway-fast-v0`, in this project's axes."""

import os
from typing import Any

from ccssp_planner.extras import needs
from ccssp_planner.planning import Decision
from ccssp_planner.sim.simulator import Setup, next_speed
from ccssp_planner.world import Road, Scene, Vehicle

LANES = 3
LANE_WIDTH = 4.0  # [m]
SPEED_LIMIT = 30.0  # [m/s]
DURATION = 30.0  # [s]
MAX_ACCELERATION = 6.0  # [m/s^2] as for its traffic


class HighwayEnv:
    """highway-env's y axis and lane numbers run rightwards, so both are mirrored."""

    def __init__(self, setup: Setup) -> None:
        os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
        with needs("sim"):
            from highway_env.envs.highway_env import HighwayEnvFast
            from highway_env.vehicle.behavior import IDMVehicle

        self.road = Road.straight(LANES, LANE_WIDTH, SPEED_LIMIT)
        self.period, self.duration = 1 / setup.rate, setup.seconds or DURATION
        self._env: Any = HighwayEnvFast({"vehicles_density": setup.density})
        self._env.reset(seed=setup.seed)
        self._ego, self._steps = self._env.vehicle, 0
        if setup.baseline:
            traffic, place = self._env.road.vehicles, self._env.road.vehicles.index(self._ego)
            self._ego = traffic[place] = IDMVehicle.create_from(self._ego)
            self._ego.target_speed = setup.desired_speed(SPEED_LIMIT)

    @property
    def collided(self) -> bool:
        return bool(self._ego.crashed)

    @property
    def over(self) -> bool:
        return self.collided or self._steps * self.period > self.duration - 1e-9

    def observe(self) -> Scene:
        others = enumerate(self._env.road.vehicles)
        agents = tuple(_vehicle(str(i), other) for i, other in others if other is not self._ego)
        return Scene(self._steps * self.period, _vehicle("ego", self._ego), agents)

    def step(self, decision: Decision | None) -> None:
        ego = self._ego
        if decision:
            if decision.target_lane >= 0:
                ego.target_lane_index = (
                    *ego.target_lane_index[:2],
                    LANES - 1 - decision.target_lane,
                )
            rate = (next_speed(ego.speed, decision, self.period) - ego.speed) / self.period
            ego.target_speed = ego.speed + ego.TAU_ACC * min(
                max(rate, -MAX_ACCELERATION), MAX_ACCELERATION
            )
        self._env.road.act()
        self._env.road.step(self.period)
        self._steps += 1


def _vehicle(name: str, vehicle: Any) -> Vehicle:
    (x, y), (vx, vy) = vehicle.position.tolist(), vehicle.velocity.tolist()
    return Vehicle(name, x, (LANES - 1) * LANE_WIDTH - y, vx, -vy, vehicle.LENGTH, vehicle.WIDTH)
