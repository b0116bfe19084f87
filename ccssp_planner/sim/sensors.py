"""What a driver gets to see of the truth."""

import cmath
import math
import random
from collections import deque
from typing import Any, NamedTuple

from ccssp_planner.sim.simulator import Setup
from ccssp_planner.world import Scene, Vehicle
from ccssp_planner.world.scene import aged, changed, heading_of

# A false track is a car at rest, in the ego's lane or the next.
FALSE_AHEAD = (30.0, 120.0)  # [m]
FALSE_ASIDE = (-3.7, 0.0, 3.7)  # [m]
FALSE_LASTS = (0.05, 0.45)  # [s], and at least one frame
FALSE_SIZE = (4.5, 1.8)  # [m]


class FalseTrack(NamedTuple):
    vehicle: Vehicle
    until: float  # [s]


class Sensors:
    """Tracks are delayed, blurred and dropped, then moved on by their age, as the node would."""

    def __init__(self, setup: Setup) -> None:
        self._setup, self._rng = setup, random.Random(setup.seed)
        self._history: deque[Scene] = deque()
        self._false: list[FalseTrack] = []
        self._next_false = self._wait_for_false_track()

    def sense(self, truth: Scene) -> Scene:
        """Headings are filled in as a message would carry them, so that a replay sees the same."""
        then = truth.time - self._setup.delay
        self._history.append(truth)
        while len(self._history) > 1 and self._history[1].time <= then + 1e-9:
            self._history.popleft()
        old = self._history[0]  # the last one that is at least `delay` old
        seen = [aged(one, truth.time - old.time) for one in old.agents if self._sees(old, one)]
        agents = tuple(map(self._blurred, seen + self._false_tracks(truth)))
        ego = changed(truth.ego, heading=heading_of(truth.ego))
        return Scene(truth.time, ego, agents)

    def _sees(self, scene: Scene, agent: Vehicle) -> bool:
        distance = math.hypot(agent.x - scene.ego.x, agent.y - scene.ego.y) - agent.length / 2
        in_range = self._setup.range is None or distance <= self._setup.range
        return in_range and self._rng.random() >= self._setup.dropouts

    def _blurred(self, agent: Vehicle) -> Vehicle:
        gauss, noise, speed_noise = self._rng.gauss, self._setup.noise, self._setup.speed_noise
        changes: dict[str, Any] = {"heading": heading_of(agent) or None}
        if noise:
            changes |= {"x": gauss(agent.x, noise), "y": gauss(agent.y, noise)}
            changes["position_stddev"] = math.hypot(agent.position_stddev, noise)
        if speed_noise:
            changes |= {"vx": gauss(agent.vx, speed_noise), "vy": gauss(agent.vy, speed_noise)}
            changes["speed_stddev"] = math.hypot(agent.speed_stddev, speed_noise)
        return changed(agent, **changes)

    def _false_tracks(self, truth: Scene) -> list[Vehicle]:
        rng, ego = self._rng, truth.ego
        self._false = [one for one in self._false if one.until > truth.time]
        while self._next_false <= truth.time:
            offset = complex(rng.uniform(*FALSE_AHEAD), rng.choice(FALSE_ASIDE))
            place = complex(ego.x, ego.y) + offset * cmath.rect(1.0, heading_of(ego))
            name = f"false.{self._next_false:.3f}"
            ghost = Vehicle(
                name, place.real, place.imag, 0, 0, *FALSE_SIZE, heading=heading_of(ego)
            )
            self._false.append(FalseTrack(ghost, truth.time + rng.uniform(*FALSE_LASTS)))
            self._next_false += self._wait_for_false_track()
        return [one.vehicle for one in self._false]

    def _wait_for_false_track(self) -> float:
        rate = self._setup.false_tracks / 60
        return self._rng.expovariate(rate) if rate else math.inf
