"""SUMO through libsumo, with the sublane model. A process can run one episode at a time."""

import contextlib
import math
import sys
import tempfile
from pathlib import Path

from ccssp_planner.extras import needs
from ccssp_planner.planning import Decision
from ccssp_planner.resources import shipped_config
from ccssp_planner.sim import sumo_network
from ccssp_planner.sim.contact import clearances
from ccssp_planner.sim.simulator import Setup, next_speed
from ccssp_planner.world import Road, Scene, Vehicle

with needs("sumo"), contextlib.redirect_stdout(sys.stderr):
    import libsumo

WARM_UP = 70.0  # [s] of traffic before the ego enters; enough that it never outruns it
FINISH = 3900.0  # [m]
LONGEST = 600.0  # [s]
SIGHT = 250.0  # [m]


class Sumo:
    def __init__(self, setup: Setup) -> None:
        self.road = Road.load(shipped_config("sumo_road.yaml"))
        self.period, self._duration, self._steps = 1 / setup.rate, setup.seconds or LONGEST, 0
        config = setup.config
        self._folder = tempfile.TemporaryDirectory()
        speed = setup.desired_speed(sumo_network.SPEED_LIMIT)
        files = sumo_network.write_scenario(
            Path(self._folder.name), setup.density, config.ego_length, config.ego_width, speed
        )
        options = ["--seed", str(setup.seed), "--step-length", str(self.period), "--no-warnings"]
        options += ["--lateral-resolution", "0.925", "--collision.action", "none", "--no-step-log"]
        if libsumo.isLoaded():
            libsumo.close()
        libsumo.start(["sumo", *files, *options, "--time-to-teleport", "-1"])
        libsumo.simulationStep(WARM_UP)
        libsumo.vehicle.add("ego", "start", "ego", departLane="free", departSpeed="avg")
        while "ego" not in libsumo.vehicle.getIDList():
            libsumo.simulationStep()
        if not setup.baseline:  # the planner alone keeps the ego safe
            libsumo.vehicle.setParameter("ego", "laneChangeModel.lcAccelLat", "3")
            libsumo.vehicle.setSpeedMode("ego", 0)
            libsumo.vehicle.setLaneChangeMode("ego", 0)
        self._scene = self._look()

    @property
    def collided(self) -> bool:
        return bool((clearances(self._scene, self.road.carriageways[0]).apart < 0).any())

    @property
    def over(self) -> bool:
        return (
            self._scene.ego.x > FINISH or self._scene.time > self._duration - 1e-9 or self.collided
        )

    def observe(self) -> Scene:
        return self._scene

    def step(self, decision: Decision | None) -> None:
        if decision:
            ego = self._scene.ego
            speed = next_speed(ego.vx, decision, self.period)
            libsumo.vehicle.setSpeed("ego", speed)
            to_go = (decision.target_lane - 1) * sumo_network.WIDTH - ego.y
            if decision.target_lane >= 0:  # the vehicle's type limits how fast it moves over
                libsumo.vehicle.changeSublane("ego", to_go)
        libsumo.simulationStep()
        self._steps += 1
        self._scene = self._look()

    def _look(self) -> Scene:
        ego, cars = _vehicle("ego"), libsumo.vehicle
        near = (
            n
            for n in cars.getIDList()
            if n != "ego" and abs(cars.getPosition(n)[0] - ego.x) < SIGHT
        )
        return Scene(self._steps * self.period, ego, tuple(map(_vehicle, near)))


def _vehicle(name: str) -> Vehicle:
    """SUMO's position is the front bumper's."""
    cars = libsumo.vehicle
    (x, y), length, speed = cars.getPosition(name), cars.getLength(name), cars.getSpeed(name)
    course = math.radians(90 - cars.getAngle(name)) if cars.getRoadID(name) == "ramp" else 0.0
    sideways = cars.getLateralSpeed(name) + speed * math.sin(course)
    return Vehicle(
        name, x - length / 2, y, speed * math.cos(course), sideways, length, cars.getWidth(name)
    )
