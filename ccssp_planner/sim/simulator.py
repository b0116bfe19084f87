"""What a simulator is asked to set up, and what it must then do."""

import importlib
from dataclasses import dataclass, field
from typing import Protocol

from ccssp_planner.planning import Decision, PlannerConfig
from ccssp_planner.world import Road, Scene

# name: (class, shipped config)
SIMULATORS = {
    "highway-env": ("highway_env.HighwayEnv", "highway_env.yaml"),
    "sumo": ("sumo.Sumo", "sumo.yaml"),
    "commonroad": ("commonroad.CommonRoad", "planner.yaml"),
}


@dataclass(frozen=True, kw_only=True)
class Setup:
    """All that an episode depends on."""

    simulator: str = "highway-env"
    seed: int = 0
    scene: str = ""  # the file, for CommonRoad
    density: float = 1.0
    seconds: float | None = None  # None: the simulator's own length
    rate: float = 5.0  # [Hz]; CommonRoad keeps the scene's own
    baseline: bool = False  # whether the simulator's own driver drives the ego
    noise: float = 0.0  # [m] standard deviation on each track's position
    dropouts: float = 0.0  # the probability that a track is missing from a frame
    delay: float = 0.0  # [s] of the tracks
    config: PlannerConfig = field(default_factory=PlannerConfig)

    def desired_speed(self, limit: float) -> float:
        return limit if self.config.desired_speed < 0 else min(self.config.desired_speed, limit)


class Simulator(Protocol):
    road: Road
    period: float  # [s]

    @property
    def collided(self) -> bool:
        """Whether the ego collided in the last step."""

    @property
    def over(self) -> bool: ...

    def observe(self) -> Scene: ...

    def step(self, decision: Decision | None) -> None:
        """Drive for one period. The baseline gets no decision."""


def start(setup: Setup) -> Simulator:
    module, name = SIMULATORS[setup.simulator][0].split(".")
    return getattr(importlib.import_module(f"ccssp_planner.sim.{module}"), name)(setup)


def next_speed(speed: float, decision: Decision, seconds: float) -> float:
    """The speed after following the decision for `seconds`."""
    most = abs(decision.acceleration) * seconds
    return speed + min(max(decision.target_speed - speed, -most), most)


def next_offset(to_go: float, speed: float, rate: float, seconds: float) -> float:
    """[m] moved sideways towards a lane's centre, at `rate` or as fast as the speed allows."""
    most = min(rate, 0.7 * speed) * seconds
    return min(max(to_go, -most), most)
