"""highway-env's `highway-fast-v0`, in this project's axes."""

import copy
import math
import os
from collections.abc import Mapping
from typing import Any

from ccssp_planner.extras import needs
from ccssp_planner.sim.car import Command, Control
from ccssp_planner.sim.mistakes.kinds import Override
from ccssp_planner.sim.simulator import Setup
from ccssp_planner.world import Road, Scene, Vehicle
from ccssp_planner.world.scene import heading_of

LANES = 3
LANE_WIDTH = 4.0  # [m]
SPEED_LIMIT = 30.0  # [m/s]
DURATION = 30.0  # [s]


class HighwayEnv:
    """highway-env's y axis and lane numbers run rightwards, so both are mirrored."""

    def __init__(self, setup: Setup) -> None:
        os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
        with needs("sim"):
            from highway_env.envs.highway_env import HighwayEnvFast
            from highway_env.vehicle.behavior import IDMVehicle

        self.road, self.config = Road.straight(LANES, LANE_WIDTH, SPEED_LIMIT), setup.config
        self.period, self.duration = 1 / setup.rate, setup.seconds or DURATION
        self._env: Any = HighwayEnvFast({"vehicles_density": setup.density})
        self._env.reset(seed=setup.seed)
        self._ego, self._steps = self._env.vehicle, 0
        # Its own driver sits on a copy of the road, which holds only what the sensors report.
        self._driver: Any = IDMVehicle.create_from(self._ego)
        self._driver.road = copy.copy(self._env.road)
        self._driver.target_speed = setup.desired_speed(SPEED_LIMIT)
        self._driver.TIME_WANTED = setup.config.time_headway
        self._driver.DISTANCE_WANTED = setup.config.standstill_gap + self._ego.LENGTH

    @property
    def collided(self) -> bool:
        return bool(self._ego.crashed)

    @property
    def over(self) -> bool:
        return self.collided or self._steps * self.period > self.duration - 1e-9

    @property
    def speed(self) -> float:
        return float(self._ego.speed)

    def observe(self) -> Scene:
        others = enumerate(self._env.road.vehicles)
        agents = tuple(_vehicle(str(i), other) for i, other in others if other is not self._ego)
        return Scene(self._steps * self.period, _vehicle("ego", self._ego), agents)

    def own_command(self, seen: Scene) -> Command:
        driver, ego = self._driver, self._ego
        driver.position, driver.heading, driver.speed = ego.position.copy(), ego.heading, ego.speed
        driver.on_state_update()
        driver.road.vehicles = [driver, *(self._as_seen(agent) for agent in seen.agents)]
        driver.timer += self.period
        driver.act()
        rate = float(driver.action["acceleration"])
        rate = min(max(rate, -self.config.full_braking), self.config.acceleration)
        return Command.at_rate(rate, LANES - 1 - int(driver.target_lane_index[2]))

    def step(self, control: Control, overrides: Mapping[str, Override]) -> None:
        ego = self._ego
        if control.lane is not None:
            ego.target_lane_index = (*ego.target_lane_index[:2], LANES - 1 - control.lane)
        ego.target_speed = ego.speed + ego.TAU_ACC * (control.speed - ego.speed) / self.period
        if pose := control.pose:  # it moves itself, between the others' choices and the contacts
            ego.step = lambda _: _put(ego, pose)
        self._env.road.act()
        self._env.road.step(self.period)
        self._steps += 1

    def _as_seen(self, agent: Vehicle) -> Any:
        """The lane that it heads for shows in where it will be in a second."""
        road, position = self._driver.road, [agent.x, (LANES - 1) * LANE_WIDTH - agent.y]
        heading, speed = math.atan2(-agent.vy, agent.vx), math.hypot(agent.vx, agent.vy)
        other = type(self._driver)(road, position, heading, speed)
        other.target_lane_index = road.network.get_closest_lane_index(
            other.position + other.velocity
        )
        return other


def _vehicle(name: str, vehicle: Any) -> Vehicle:
    (x, y), (vx, vy) = vehicle.position.tolist(), vehicle.velocity.tolist()
    return Vehicle(name, x, (LANES - 1) * LANE_WIDTH - y, vx, -vy, vehicle.LENGTH, vehicle.WIDTH)


def _put(vehicle: Any, pose: Vehicle) -> None:
    vehicle.position[:] = pose.x, (LANES - 1) * LANE_WIDTH - pose.y
    vehicle.heading, vehicle.speed = -heading_of(pose), math.hypot(pose.vx, pose.vy)
    vehicle.crashed |= vehicle.impact is not None
    vehicle.on_state_update()
    vehicle.target_lane_index = vehicle.lane_index
