"""One episode: a simulator, its sensors, a planner and a meter."""

import time
from collections.abc import Callable, Iterator
from typing import Any

from ccssp_planner.errors import InputError
from ccssp_planner.planning import Decision, Planner
from ccssp_planner.planning.planner import load_kernels
from ccssp_planner.sim.frames import Frame
from ccssp_planner.sim.metrics import Meter
from ccssp_planner.sim.sensors import Sensors
from ccssp_planner.sim.simulator import Setup, start
from ccssp_planner.world import Scene


class Episode:
    def __init__(self, setup: Setup) -> None:
        self.setup, self.simulator = setup, start(setup)
        self.meter = Meter(self.simulator, setup.config.horizon)
        self.planner = Planner(self.simulator.road, setup.config)

    def result(self) -> dict[str, Any]:
        return {"seed": self.setup.seed, "scene": self.setup.scene or None} | self.meter.result()

    def drive(self, decide: Callable[[Scene], Decision] | None = None) -> Iterator[Frame]:
        """Run to the end, with `decide` in place of the planner if given.

        The baseline yields no frames, since it makes no decisions.
        """
        simulator, sensors = self.simulator, Sensors(self.setup)
        if decide is None and not self.setup.baseline:
            load_kernels()
        while True:
            truth, decision, spent = simulator.observe(), None, 0.0
            if not self.setup.baseline:
                seen, started = sensors.sense(truth), time.perf_counter()
                decision = (decide or self.planner.plan)(seen)
                spent = 1e3 * (time.perf_counter() - started)
                yield Frame(seen, decision, spent)
            self.meter.add(truth, decision, spent)
            if simulator.over:
                return
            simulator.step(decision)


def measure(setup: Setup) -> dict[str, Any]:
    """The episode's metrics. A scene that cannot be read gives an `error`, so that others run."""
    try:
        episode = Episode(setup)
    except InputError as error:
        if not setup.scene or not str(error).startswith(setup.scene):
            raise
        return {"error": str(error)}
    for _ in episode.drive():
        pass
    return episode.result()
