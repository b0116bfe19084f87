"""The ego among a CommonRoad scene's recorded traffic, which does not react to it."""

from collections.abc import Mapping

import numpy as np

from ccssp_planner.errors import InputError
from ccssp_planner.sim.car import Control
from ccssp_planner.sim.contact import clearances
from ccssp_planner.sim.lane_ego import LaneEgo
from ccssp_planner.sim.mistakes.kinds import Override
from ccssp_planner.sim.simulator import Setup
from ccssp_planner.world import Road, Scene
from ccssp_planner.world.formats.commonroad_file import read_commonroad


class CommonRoad:
    """The drive goes on after a collision, without the other vehicle."""

    def __init__(self, setup: Setup) -> None:
        scene = read_commonroad(setup.scene)
        road, self.period, snapshots, ego = scene.road, scene.period, scene.snapshots, scene.ego
        if ego is None:
            raise InputError(f"{setup.scene}: no planning problem, so no start for the ego")
        lanes = road.carriageways[road.carriageway_of(ego)]
        self.road, self.config, self._steps = Road([lanes]), setup.config, 0
        self._snapshots = snapshots[
            : round(setup.seconds / self.period) + 1 if setup.seconds else None
        ]
        located = (float(value[0]) for value in lanes.locate([ego])[:4])
        self._ego = LaneEgo(lanes, setup.config, *located)
        self._hit: set[str] = set()
        self._gone: set[str] = set()

    @property
    def collided(self) -> bool:
        return bool(self._hit) or self._ego.ran_off

    @property
    def over(self) -> bool:
        return self._steps + 1 >= len(self._snapshots) or self._ego.ran_off

    @property
    def speed(self) -> float:
        return self._ego.speed

    def observe(self) -> Scene:
        time, traffic = self._snapshots[self._steps]
        agents = tuple(agent for agent in traffic if agent.id not in self._gone)
        return Scene(time, self._ego.vehicle(), agents)

    def step(self, control: Control, overrides: Mapping[str, Override]) -> None:
        self._gone |= self._hit
        self._ego.move(control, self.period)
        self._steps += 1
        scene = self.observe()
        touching = np.flatnonzero(clearances(scene, self._ego.road).apart < 0)
        self._hit = {scene.agents[index].id for index in touching}
