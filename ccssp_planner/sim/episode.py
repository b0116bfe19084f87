"""One episode: a simulator and its drivers, the ego's sensors, driver and car, and a meter."""

import dataclasses
import time
import traceback
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ccssp_planner.errors import InputError
from ccssp_planner.planning import Decision, Planner, Status
from ccssp_planner.planning.decision import SIDES
from ccssp_planner.planning.planner import load_kernels
from ccssp_planner.sim.car import Car, Command, Control
from ccssp_planner.sim.contact import EGO, place
from ccssp_planner.sim.frames import Frame
from ccssp_planner.sim.idm import Idm
from ccssp_planner.sim.metrics import Meter
from ccssp_planner.sim.mistakes.drivers import Drivers
from ccssp_planner.sim.mistakes.kinds import Mistake
from ccssp_planner.sim.scenario.outcome import failures
from ccssp_planner.sim.sensors import Sensors
from ccssp_planner.sim.simulator import HasOwnDriver, Setup, start
from ccssp_planner.world import Scene, Vehicle
from ccssp_planner.world.scene import aged

if TYPE_CHECKING:
    from ccssp_planner.sim.judging.testimony import Witnessed

UNDER_TEST = (
    "ccssp_planner.planning",
    "ccssp_planner.motion",
    "ccssp_planner.sim.judging.disguises",
)

Decide = Callable[[Scene], Decision]


class Episode:
    def __init__(self, setup: Setup) -> None:
        self.setup, self.simulator = setup, start(setup)
        period, road = self.simulator.period, self.simulator.road
        config = dataclasses.replace(self.simulator.config, rate=min(max(1 / period, 1.0), 50.0))
        self._road = road.carriageways[0]
        self.planner, self.meter = Planner(road, config), Meter(self.simulator, config.horizon)
        self.planner.goal = setup.goal
        self.drivers = Drivers(setup.mistakes, self._road, period, setup.seed)
        self._sensors, self._idm = Sensors(setup), Idm(self._road, config, not setup.scene)
        self._car, self.steered = Car(setup.car, period), None
        if setup.steered:
            from ccssp_planner.sim.steered import SteeredCar

            ego = self.simulator.observe().ego
            self.steered = SteeredCar(ego, setup.car, config, period, self._curvature_at(ego))
        self._is_judged = bool(setup.script and setup.script.outcome.judges)
        self.witnessed: list[Witnessed] = []  # for the judges
        self.crash: tuple[float, str] | None = None  # the planner's first in a judged drive
        self.has_left = False  # the carriageway that the judges know, which ends such a drive
        self._last_seen: Scene | None = None
        self.steps, self.done = 0, False
        self.heading_for: int | None = None  # the lane last asked for
        self._look()

    def drive(self, decide: Decide | None = None) -> Iterator[Frame]:
        """Run to the end, with `decide` in place of the planner if given.

        A baseline yields no frames, since it makes no decisions.
        """
        while not self.done:
            if frame := self.step(decide):
                yield frame

    def step(self, decide: Decide | None = None) -> Frame | None:
        """One cycle: sense, decide, measure and, unless that was the last, move everyone."""
        if self.setup.intervention and self.setup.intervention.step == self.steps:
            self.intervene(self.setup.intervention.mistake)
        frame, command = self._command(decide)
        decision, spent = (frame.decision, frame.cycle_ms) if frame else (None, 0.0)
        self.meter.add(self.truth, decision, spent, command)
        self.has_left = self._is_judged and bool(self.planner.memory.carriageway)
        if frame and self._is_judged and not self.has_left:
            from ccssp_planner.sim.judging.testimony import witness

            self.witnessed.append(witness(cast(Any, self.simulator), self.truth, frame))
        self.done, self.heading_for = self.simulator.over or self.has_left, command.lane
        if not self.done and self.steered and decision:
            pose_error = getattr(self.simulator, "pose_error", 0j)
            self._move(self.steered.follow(decision, pose_error), command.signal)
        elif not self.done:
            self._move(self._car.follow(command, self.simulator.speed), command.signal)
        return frame

    def step_by_hand(self, drive: Callable[[Scene], tuple[float, float]]) -> None:
        """One unmeasured cycle, for a driver who gives an acceleration and a steering angle."""
        acceleration, steering_angle = drive(self._sense())
        self.done = self.simulator.over
        if not self.done and self.steered:
            self._move(self.steered.obey(acceleration, steering_angle))
        elif not self.done:
            self._move(self._car.follow(Command.at_rate(acceleration, None), self.simulator.speed))

    def intervene(self, mistake: Mistake | None) -> None:
        """Begin that mistake and no other, for a drive that then has only seconds to go."""
        self.drivers.intervene(mistake, self.placed)
        if narrow := getattr(self.simulator, "narrow", None):
            narrow()

    def result(self) -> dict[str, Any]:
        result = {"seed": self.setup.seed, "scene": self.setup.scene or None} | self.meter.result()
        result["mistakes"] = dict(Counter(one.mistake.kind for one in self.drivers.made))
        if self.setup.seat:
            result["driver_km"] = cast(Any, self.simulator).driver_km
        if (script := self.setup.script) and self.setup.driver == "planner":
            ahead = cast(Any, self.simulator).ahead_of_ego()
            found = failures(script.outcome, result, ahead) + self._judged(script.outcome.judges)
            result |= {"scenario": script.name, "failures": found}
        return result

    def _judged(self, judges: tuple[str, ...]) -> list[str]:
        faults = {}
        if self.witnessed and not self.crash:
            from ccssp_planner.sim.judging.trial import Trial

            with self.noting_a_crash():
                faults = {name: one.fault for name, one in Trial(self).rulings(judges).items()}
        if self.crash:
            return [f"the planner crashed at {self.crash[0]:.1f} s: {self.crash[1]}"]
        return [f"{name} at {one.time:.1f} s: {one.words}" for name, one in faults.items() if one]

    @contextmanager
    def noting_a_crash(self) -> Iterator[None]:
        """Set `crash` for an exception of the planner or its tracker. Any other is raised."""
        try:
            yield
        except Exception as error:
            modules = (
                frame.f_globals["__name__"] for frame, _ in traceback.walk_tb(error.__traceback__)
            )
            if not any(module.startswith(UNDER_TEST) for module in modules):
                raise
            self.crash = self.crash or (self.truth.time, _describe_crash(error))

    def _curvature_at(self, ego: Vehicle) -> float:
        station = self._road.locate([ego]).station + np.array([-5.0, 5.0])
        return float(np.diff(self._road.line.heading(station))[0]) / 10

    def _move(self, control: Control, signal: int = 0) -> None:
        self.simulator.step(control, self.drivers.overrides(self.placed, signal))
        self.steps += 1
        self._look()

    def _sense(self) -> Scene:
        sensed = getattr(self.simulator, "sensed", None)
        return self._sensors.sense(sensed(self.truth) if sensed else self.truth)

    def _look(self) -> None:
        self.truth = self.simulator.observe()
        if self.steered:  # the simulator keeps only a copy of it, without the sideslip
            self.truth = dataclasses.replace(self.truth, ego=self.steered.body.vehicle())
        self.placed = place(self.truth, self._road)

    def _command(self, decide: Decide | None) -> tuple[Frame | None, Command]:
        if self.setup.driver == "recorded":
            return None, Command(0.0, 0.0, None)
        seen = self._sense()
        if self.setup.driver == "idm":
            return None, self._idm.command(seen)
        if self.setup.driver == "own":
            return None, cast(HasOwnDriver, self.simulator).own_command(seen)
        if decide is None:
            load_kernels()
        started = time.perf_counter()
        decision = (decide or self._plan_or_fall_back)(seen)
        frame = Frame(seen, decision, 1e3 * (time.perf_counter() - started))
        signal = SIDES[decision.turn_signal]
        return frame, Command(
            decision.acceleration, decision.target_speed, self._lane(decision), signal
        )

    def _plan_or_fall_back(self, seen: Scene) -> Decision:
        """Before the judges, a crash is a failure of the drive, which goes on as the node would."""
        try:
            return self._plan(seen)
        except Exception as error:
            if not self._is_judged:
                raise
            self.crash = self.crash or (seen.time, _describe_crash(error))
            return self.planner.fall_back(seen.time, Status.SOLVER_FAILURE, "a crash", seen.ego)

    def _plan(self, seen: Scene) -> Decision:
        """In an outage it does as the node would: plan on what was last seen, then fall back."""
        outage = next((o for o in self.setup.outages if o.begins <= seen.time < o.ends), None)
        if outage is None:
            self._last_seen = seen
            return self.planner.plan(dataclasses.replace(seen, measured=seen.time))
        last, ego = self._last_seen, None if outage.loses_odometry else seen.ego
        if last is None or (age := seen.time - last.time) > self.planner.config.input_timeout:
            return self.planner.fall_back(seen.time, Status.STALE_INPUT, "an outage", ego)
        agents = tuple(aged(agent, age) for agent in last.agents)
        return self.planner.plan(Scene(seen.time, ego or aged(last.ego, age), agents, last.time))

    def _lane(self, decision: Decision) -> int | None:
        """The target lane, which users may count from another one, as the carriageway's."""
        if decision.target_lane < 0:
            return None
        station = float(self.placed.station[EGO])
        lane, _ = self._road.nearest_lane(station, float(self.placed.lateral[EGO]))
        target = lane + decision.target_lane - self._road.number(lane, station)
        return min(max(target, 0), self._road.lanes - 1)


def _describe_crash(error: Exception) -> str:
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} in {Path(place.filename).name}, line {place.lineno}: {error}"


def measure(setup: Setup) -> dict[str, Any]:
    """The episode's metrics."""
    return with_episode(setup, _driven)


def with_episode(setup: Setup, work: Callable[[Episode], dict[str, Any]]) -> dict[str, Any]:
    """A scene that cannot be read gives an `error` instead, so that others run."""
    try:
        episode = Episode(setup)
    except InputError as error:
        if not setup.scene or not str(error).startswith(setup.scene):
            raise
        return {"error": str(error)}
    return work(episode)


def _driven(episode: Episode) -> dict[str, Any]:
    while not episode.done:
        episode.step()
    return episode.result()
