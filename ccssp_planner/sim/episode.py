"""One episode: a simulator and its drivers, the ego's sensors, driver and car, and a meter."""

import dataclasses
import time
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, cast

from ccssp_planner.errors import InputError
from ccssp_planner.planning import Decision, Planner
from ccssp_planner.planning.decision import SIDES
from ccssp_planner.planning.planner import load_kernels
from ccssp_planner.sim.car import Car, Command
from ccssp_planner.sim.contact import EGO, place
from ccssp_planner.sim.frames import Frame
from ccssp_planner.sim.idm import Idm
from ccssp_planner.sim.metrics import Meter
from ccssp_planner.sim.mistakes.drivers import Drivers
from ccssp_planner.sim.mistakes.kinds import Mistake
from ccssp_planner.sim.sensors import Sensors
from ccssp_planner.sim.simulator import HasOwnDriver, Setup, start
from ccssp_planner.world import Scene

Decide = Callable[[Scene], Decision]


class Episode:
    def __init__(self, setup: Setup) -> None:
        self.setup, self.simulator = setup, start(setup)
        period, road = self.simulator.period, self.simulator.road
        config = dataclasses.replace(self.simulator.config, rate=min(max(1 / period, 1.0), 50.0))
        self._road = road.carriageways[0]
        self.planner, self.meter = Planner(road, config), Meter(self.simulator, config.horizon)
        self.drivers = Drivers(setup.mistakes, self._road, period, setup.seed)
        self._sensors, self._idm = Sensors(setup), Idm(self._road, config, not setup.scene)
        self._car = Car(setup.car, period)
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
        self.done, self.heading_for = self.simulator.over, command.lane
        if not self.done:
            control = self._car.follow(command, self.simulator.speed)
            self.simulator.step(control, self.drivers.overrides(self.placed, command.signal))
            self.steps += 1
            self._look()
        return frame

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
        return result

    def _look(self) -> None:
        self.truth = self.simulator.observe()
        self.placed = place(self.truth, self._road)

    def _command(self, decide: Decide | None) -> tuple[Frame | None, Command]:
        if self.setup.driver == "recorded":
            return None, Command(0.0, 0.0, None)
        seen = self._sensors.sense(self.truth)
        if self.setup.driver == "idm":
            return None, self._idm.command(seen)
        if self.setup.driver == "own":
            return None, cast(HasOwnDriver, self.simulator).own_command(seen)
        if decide is None:
            load_kernels()
        started = time.perf_counter()
        decision = (decide or self.planner.plan)(seen)
        frame = Frame(seen, decision, 1e3 * (time.perf_counter() - started))
        signal = SIDES[decision.turn_signal]
        return frame, Command(
            decision.acceleration, decision.target_speed, self._lane(decision), signal
        )

    def _lane(self, decision: Decision) -> int | None:
        """The target lane, which users may count from another one, as the carriageway's."""
        if decision.target_lane < 0:
            return None
        station = float(self.placed.station[EGO])
        lane, _ = self._road.nearest_lane(station, float(self.placed.lateral[EGO]))
        target = lane + decision.target_lane - self._road.number(lane, station)
        return min(max(target, 0), self._road.lanes - 1)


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
