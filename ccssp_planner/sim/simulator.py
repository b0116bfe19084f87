"""What a simulator is asked to set up, and what it must then do."""

import importlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.sim.car import CarModel, Command, Control
from ccssp_planner.sim.mistakes.kinds import Mistake, Mistakes, Override
from ccssp_planner.world import Road, Scene
from ccssp_planner.world.recording import Reading


class Entry(NamedTuple):
    simulator: str  # module and class
    preset: str
    own_driver: str  # in words
    drivers_err: bool = False
    steered_preset: str = ""  # for a steered car, if the other does not suit one
    faultless_drivers: str = ""  # the driver model for when nobody errs, if not the preset's

    def preset_for(self, steered: bool) -> str:
        return (steered and self.steered_preset) or self.preset


SIMULATORS = {
    "highway-env": Entry(
        "highway_env.HighwayEnv",
        "highway_env.yaml",
        "its IDM + MOBIL",
        steered_preset="highway_env_steered.yaml",
    ),
    "sumo": Entry(
        "sumo.Sumo",
        "sumo.yaml",
        "SUMO's own driver",
        drivers_err=True,
        faultless_drivers="sumo_faultless",
    ),
    "commonroad": Entry("commonroad.CommonRoad", "planner.yaml", ""),
    "recorded": Entry("recorded.seat.InTheSeat", "planner.yaml", "", drivers_err=True),
    "scenario": Entry("scenario.stage.Stage", "planner.yaml", "", drivers_err=True),
}


class Seat(NamedTuple):
    """Whose place the ego takes in the recording that is the episode's `scene`."""

    track: int
    start: float  # [s] on the recording's clock
    reading: Reading = Reading()


class Intervention(NamedTuple):
    """At `step` one driver makes this mistake, if any. From then on nobody begins another."""

    step: int
    mistake: Mistake | None


class Outage(NamedTuple):
    """A time without tracks [s]."""

    begins: float
    ends: float
    loses_odometry: bool = False  # as well


@dataclass(frozen=True, kw_only=True)
class Setup:
    """All that an episode depends on."""

    simulator: str = "highway-env"
    seed: int = 0
    scene: str = ""  # the file, for recorded traffic
    seat: Seat | None = None
    script: Any = None  # the Script, for a scenario
    has_exit: bool = False  # in SUMO, in place of the on-ramp and the lane drop
    goal: tuple[float, float] | None = None  # the planner's
    density: float = 1.0
    seconds: float | None = None  # None: the simulator's own length
    rate: float = 5.0  # [Hz]; CommonRoad keeps the scene's own
    driver: str = "planner"  # or the simulator's "own", our "idm", or the "recorded" one
    config: PlannerConfig = field(default_factory=PlannerConfig)
    car: CarModel = field(default_factory=CarModel)
    steered: bool = False  # along the trajectory; or else it follows target_lane and target_speed
    outages: tuple[Outage, ...] = ()
    noise: float = 0.0  # [m] standard deviation on each track's position
    speed_noise: float = 0.0  # [m/s] likewise on its velocity
    dropouts: float = 0.0  # the probability that a track is missing from a frame
    delay: float = 0.0  # [s] of the tracks
    range: float | None = None  # [m] of the sensors; None: all that the simulator shows
    false_tracks: float = 0.0  # [1/min]
    mistakes: Mistakes = field(default_factory=Mistakes)
    intervention: Intervention | None = None

    @property
    def sees_the_truth(self) -> bool:
        faults = self.noise, self.speed_noise, self.dropouts, self.delay, self.false_tracks
        return not any(faults) and self.range is None

    def desired_speed(self, limit: float) -> float:
        return limit if self.config.desired_speed < 0 else min(self.config.desired_speed, limit)


class Simulator(Protocol):
    road: Road  # the episode is measured on its first carriageway
    period: float  # [s]
    config: PlannerConfig  # the setup's, with what the simulator decides about the car

    @property
    def collided(self) -> bool:
        """Whether the ego hit a vehicle or ran off the end of its lane in the last step."""

    @property
    def over(self) -> bool: ...

    @property
    def speed(self) -> float:
        """[m/s] of the ego."""

    def observe(self) -> Scene: ...

    def step(self, control: Control, overrides: Mapping[str, Override]) -> None:
        """Drive for one period. Only simulators whose drivers err get `overrides`."""


class HasOwnDriver(Protocol):
    def own_command(self, seen: Scene) -> Command: ...


def start(setup: Setup) -> Simulator:
    module, _, name = SIMULATORS[setup.simulator].simulator.rpartition(".")
    return getattr(importlib.import_module(f"ccssp_planner.sim.{module}"), name)(setup)
