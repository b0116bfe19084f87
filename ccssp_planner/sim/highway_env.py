"""highway-env's `highway-fast-v0`, in this project's axes."""

import os
from typing import Any

from ccssp_planner.extras import needs
from ccssp_planner.world import Road, Scene, Vehicle

LANES = 3
LANE_WIDTH = 4.0  # [m]
SPEED_LIMIT = 30.0  # [m/s]
MAX_ACCELERATION = 6.0  # [m/s^2] as for its traffic


class HighwayEnv:
    """One episode. highway-env's y axis and lane numbers run rightwards, so both are mirrored."""

    def __init__(
        self, seed: int, density: float = 1.0, rate: float = 5.0, duration: float = 30.0
    ) -> None:
        os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
        with needs("sim"):
            from highway_env.envs.highway_env import HighwayEnvFast

        self.road = Road.straight(LANES, LANE_WIDTH, SPEED_LIMIT)
        self.period, self.duration = 1 / rate, duration
        self._env: Any = HighwayEnvFast({"vehicles_density": density})
        self._env.reset(seed=seed)
        self._ego = self._env.vehicle
        self._steps = 0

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

    def step(self, target_lane: int, target_speed: float, acceleration: float) -> None:
        """Drive for one period."""
        ego = self._ego
        if target_lane >= 0:
            ego.target_lane_index = (*ego.target_lane_index[:2], LANES - 1 - target_lane)
        most = min(abs(acceleration), MAX_ACCELERATION)
        rate = min(max((target_speed - ego.speed) / self.period, -most), most)
        ego.target_speed = ego.speed + ego.TAU_ACC * rate
        self._env.road.act()
        self._env.road.step(self.period)
        self._steps += 1


def _vehicle(name: str, vehicle: Any) -> Vehicle:
    (x, y), (vx, vy) = vehicle.position.tolist(), vehicle.velocity.tolist()
    return Vehicle(name, x, (LANES - 1) * LANE_WIDTH - y, vx, -vy, vehicle.LENGTH, vehicle.WIDTH)
