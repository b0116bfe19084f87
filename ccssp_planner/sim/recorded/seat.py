"""The simulator: the ego takes over a recorded car, with its size, and the others replay."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from ccssp_planner.sim.car import Control
from ccssp_planner.sim.contact import clearances
from ccssp_planner.sim.lane_ego import LaneEgo
from ccssp_planner.sim.mistakes.kinds import Override
from ccssp_planner.sim.recorded.choosing import DURATION
from ccssp_planner.sim.recorded.paths import State, load_paths
from ccssp_planner.sim.recorded.traffic import ReplayedTraffic
from ccssp_planner.sim.simulator import Setup
from ccssp_planner.world import Road, Scene
from ccssp_planner.world.formats.ngsim_file import FASTEST

SPEED_BASE = 1.0  # [s] over which a recorded speed is taken, since single ones are noisy


class InTheSeat:
    def __init__(self, setup: Setup) -> None:
        assert setup.seat, "choose_seats gives each setup its seat"
        self._seat, self._is_recorded = setup.seat, setup.driver == "recorded"
        self._paths = paths = load_paths(setup.scene, setup.seat.reading)
        track, start = setup.seat.track, setup.seat.start
        self.road, self.period, self._steps = Road([paths.road]), 1 / setup.rate, 0
        duration = min(setup.seconds or DURATION, float(paths.last[track]) - start)
        self._last_step = int(duration / self.period + 1e-6)
        first = self._driver_at(0.0)
        self.driver_km = (
            float(self._driver_at(self._last_step * self.period).station - first.station) / 1000
        )
        self.config = dataclasses.replace(
            setup.config,
            ego_length=float(paths.length[track]),
            ego_width=float(paths.width[track]),
            desired_speed=self._desired_speed(setup, float(first.station)),
        )
        self._ego = LaneEgo(paths.road, self.config, *map(float, first))
        self._ego.speed = max(self._ego.speed, 0.0)
        self._traffic = ReplayedTraffic(paths, track, start)
        self._scene, self.collided = self._look(), False

    @property
    def over(self) -> bool:
        return self.collided or self._steps >= self._last_step

    @property
    def speed(self) -> float:
        return self._ego.speed

    def observe(self) -> Scene:
        return self._scene

    def step(self, control: Control, overrides: Mapping[str, Override]) -> None:
        """The recorded driver drives as recorded, among traffic that has no need to react."""
        ego, self._steps = self._ego, self._steps + 1
        if self._is_recorded:
            self._traffic.replay(self.period)
            state = map(float, self._driver_at(self._steps * self.period))
            self._ego = LaneEgo(ego.road, ego.config, *state)
        else:
            self._traffic.move(ego, overrides, self.period)
            ego.move(control, self.period)
        self._scene = self._look()
        if not self._is_recorded:  # whose boxes overlap only by error
            self.collided = ego.ran_off or bool((clearances(self._scene, ego.road).apart < 0).any())

    def _look(self) -> Scene:
        agents = self._traffic.vehicles(self._ego)
        return Scene(self._steps * self.period, self._ego.vehicle(), agents)

    def _driver_at(self, seconds: float) -> State:
        return self._paths.at(
            np.array(self._seat.track, np.int32), np.array(self._seat.start + seconds)
        )

    def _desired_speed(self, setup: Setup, station: float) -> float:
        """The config's. On a road with no limit, it is else the driver's highest in this drive."""
        paths, track = self._paths, self._seat.track
        if setup.config.desired_speed >= 0 or paths.road.allowed_speed(0, station, 1.0) != FASTEST:
            return setup.config.desired_speed
        seconds = self._last_step * self.period
        times = self._seat.start + np.arange(0.0, seconds + SPEED_BASE, SPEED_BASE)
        stations = paths.at(np.full(len(times), track, np.int32), times).station
        return float(np.clip(np.diff(stations).max(initial=0.0) / SPEED_BASE, 0.0, FASTEST))
