"""What the planner gets to see of the truth."""

import dataclasses
import random
from collections import deque

from ccssp_planner.sim.simulator import Setup
from ccssp_planner.world import Scene, Vehicle
from ccssp_planner.world.scene import advanced, heading_of


class Sensors:
    """Tracks are delayed, blurred and dropped, then moved on by their age, as the node would."""

    def __init__(self, setup: Setup) -> None:
        self._setup, self._rng = setup, random.Random(setup.seed)
        self._history: deque[Scene] = deque()

    def sense(self, truth: Scene) -> Scene:
        """Headings are filled in as a message would carry them, so that a replay sees the same."""
        then = truth.time - self._setup.delay
        self._history.append(truth)
        while len(self._history) > 1 and self._history[1].time <= then + 1e-9:
            self._history.popleft()
        old = self._history[0]  # the last one that is at least `delay` old
        seen = (agent for agent in old.agents if self._rng.random() >= self._setup.dropouts)
        agents = tuple(self._blurred(advanced(agent, truth.time - old.time)) for agent in seen)
        return Scene(
            truth.time, dataclasses.replace(truth.ego, heading=heading_of(truth.ego)), agents
        )

    def _blurred(self, agent: Vehicle) -> Vehicle:
        noise = self._setup.noise
        return dataclasses.replace(
            agent,
            x=self._rng.gauss(agent.x, noise),
            y=self._rng.gauss(agent.y, noise),
            heading=heading_of(agent) or None,
            position_stddev=noise,
        )
