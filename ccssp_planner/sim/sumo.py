"""SUMO through libsumo, with the sublane model. A process can run one episode at a time."""

import contextlib
import math
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

from ccssp_planner.extras import needs
from ccssp_planner.sim import sumo_network
from ccssp_planner.sim.car import Car, Command, Control
from ccssp_planner.sim.contact import clearances
from ccssp_planner.sim.mistakes.kinds import Override
from ccssp_planner.sim.simulator import Setup
from ccssp_planner.world import Scene, Vehicle

with needs("sumo"), contextlib.redirect_stdout(sys.stderr):
    import libsumo

WARM_UP = 70.0  # [s] of traffic before the ego enters; enough that it never outruns it
LONGEST = 600.0  # [s]
SIGHT = 250.0  # [m]
# [m] behind and ahead of the ego. Vehicles beyond take SUMO's time, and would never come in sight.
KEPT, KEPT_FOR_A_TRIAL = (600.0, 1200.0), (280.0, 350.0)
CREEPING = 0.5  # [m/s] a car that SUMO holds back by less than this was stopping anyway
BLINKERS = {1: -1, 2: 1}  # SUMO's bits, as sides

# SUMO's modes: none of its checks, and its defaults.
UNCHECKED, USUAL_SPEED_MODE, USUAL_LANE_MODE = 0, 31, 1621
KEEPS_SAFE_SPEED = 3  # and its limit on speeding up, but may brake as hard as it is told
UNLIMITED = 50.0  # [m/s] or [m/s^2] sideways
LATERAL_ACCELERATION = "laneChangeModel.lcAccelLat"


class Sumo:
    def __init__(self, setup: Setup) -> None:
        self._network = sumo_network.WITH_EXIT if setup.has_exit else sumo_network.WITH_LANE_DROP
        self.road, self.config = sumo_network.road_of(self._network), setup.config
        self.period, self._duration, self._steps = 1 / setup.rate, setup.seconds or LONGEST, 0
        self._start_traffic(setup)
        cars = libsumo.vehicle
        self._own_car = Car(setup.car, self.period) if setup.driver == "own" else None
        if self._own_car:
            cars.setTau("ego", max(setup.config.time_headway, self.period))
            cars.setMinGap("ego", setup.config.standstill_gap)
        else:
            cars.setParameter("ego", LATERAL_ACCELERATION, "3")
            cars.setSpeedMode("ego", UNCHECKED)
            cars.setLaneChangeMode("ego", UNCHECKED)
        self._overridden: Mapping[str, Override] = {}
        self._kept = KEPT
        self._wish = 0.0  # [m/s^2] of SUMO's own driver, in the last step
        self._scene, self.collided = self._look(), False

    def _start_traffic(self, setup: Setup) -> None:
        self._folder, config = tempfile.TemporaryDirectory(), setup.config
        speed = setup.desired_speed(sumo_network.SPEED_LIMIT)
        network, size = self._network, (config.ego_length, config.ego_width)
        folder = Path(self._folder.name)
        files = sumo_network.write_scenario(folder, network, setup.density, size, speed)
        options = ["--seed", str(setup.seed), "--step-length", str(self.period), "--no-warnings"]
        options += ["--lateral-resolution", "0.925", "--collision.action", "none", "--no-step-log"]
        if libsumo.isLoaded():
            libsumo.close()
        libsumo.start(["sumo", *files, *options, "--time-to-teleport", "-1"])
        libsumo.simulationStep(WARM_UP)
        place = {"departLane": network.ego_lane, "departPos": network.ego_start}
        libsumo.vehicle.add("ego", "start", "ego", departSpeed="avg", **place)
        while "ego" not in libsumo.vehicle.getIDList():
            libsumo.simulationStep()

    @property
    def over(self) -> bool:
        has_arrived = self._scene.ego.x > self._network.finish
        return has_arrived or self._scene.time > self._duration - 1e-9 or self.collided

    @property
    def speed(self) -> float:
        return self._scene.ego.vx

    def observe(self) -> Scene:
        return self._scene

    def narrow(self) -> None:
        """For a drive that has only seconds to go."""
        self._kept = KEPT_FOR_A_TRIAL

    def own_command(self, seen: Scene) -> Command:
        """That of the last step, for the record. SUMO's driver decides within a step."""
        signal = BLINKERS.get(libsumo.vehicle.getSignals("ego") & 3, 0)
        return Command.at_rate(self._wish, None, signal)

    def step(self, control: Control, overrides: Mapping[str, Override]) -> None:
        self._override(overrides)
        ran_off = self._own_step(self._own_car) if self._own_car else self._told_step(control)
        self._steps += 1
        self._scene = self._look()
        hit = (clearances(self._scene, self.road.carriageways[0]).apart < 0).any()
        self.collided = bool(ran_off or hit)

    def _told_step(self, control: Control) -> bool:
        """Returns whether SUMO held the car back, as with no checks on only a lane's end does."""
        cars = libsumo.vehicle
        if cars.getRoadID("ego") == "leaving":  # SUMO would stop it at the fork, off its route
            cars.changeTarget("ego", "end" if cars.getLaneIndex("ego") else "exit")
        if pose := control.pose:
            control = Control(max(pose.x - self._scene.ego.x, 0.0) / self.period, None)
            cars.setMaxSpeedLat("ego", UNLIMITED)
            cars.setParameter("ego", LATERAL_ACCELERATION, str(UNLIMITED))
            cars.changeSublane("ego", pose.y - self._scene.ego.y)
        cars.setSpeed("ego", control.speed)
        if control.lane is not None:  # the vehicle's type limits how fast it moves over
            cars.changeSublane("ego", (control.lane - 1) * sumo_network.WIDTH - self._scene.ego.y)
        libsumo.simulationStep()
        return cars.getSpeed("ego") < control.speed - CREEPING

    def _own_step(self, car: Car) -> bool:
        """SUMO's driver takes a step, and then the speed is put right to what the car delivers.

        Returns whether SUMO stopped it more suddenly than its driver ever brakes.
        """
        cars, before, config = libsumo.vehicle, self.speed, self.config
        libsumo.simulationStep()
        change = cars.getSpeed("ego") - before
        self._wish = min(max(change / self.period, -config.full_braking), config.acceleration)
        cars.setPreviousSpeed("ego", car.follow(Command.at_rate(self._wish, None), before).speed)
        return -change > cars.getEmergencyDecel("ego") * self.period + CREEPING

    def _override(self, overrides: Mapping[str, Override]) -> None:
        cars = libsumo.vehicle
        for name in self._overridden.keys() & cars.getIDList():
            cars.setSpeed(name, -1)
            cars.setSpeedMode(name, USUAL_SPEED_MODE)
            cars.setLaneChangeMode(name, USUAL_LANE_MODE)
            cars.setMaxSpeedLat(name, sumo_network.LATERAL_SPEED)
            cars.setParameter(name, LATERAL_ACCELERATION, "1")
        for name, override in overrides.items():
            if override.speed is not None:
                cars.setSpeedMode(name, KEEPS_SAFE_SPEED)
                cars.setSpeed(name, override.speed)
            if override.lateral_speed is not None:
                cars.setLaneChangeMode(name, UNCHECKED)
                cars.setMaxSpeedLat(name, 3.0)
                cars.setParameter(name, LATERAL_ACCELERATION, str(UNLIMITED))
                cars.changeSublane(name, override.lateral_speed * self.period)
        self._overridden = overrides

    def _look(self) -> Scene:
        ego, cars, near = _vehicle("ego"), libsumo.vehicle, []
        for name in cars.getIDList():
            ahead = cars.getPosition(name)[0] - ego.x
            if not -self._kept[0] < ahead < self._kept[1]:
                cars.remove(name)
            elif name != "ego" and abs(ahead) < SIGHT:
                near.append(name)
        return Scene(self._steps * self.period, ego, tuple(map(_vehicle, near)))


def _vehicle(name: str) -> Vehicle:
    """SUMO's position is the front bumper's."""
    cars = libsumo.vehicle
    (x, y), length, speed = cars.getPosition(name), cars.getLength(name), cars.getSpeed(name)
    is_aslant = cars.getRoadID(name) == sumo_network.ON_RAMP
    course = math.radians(90 - cars.getAngle(name)) if is_aslant else 0.0
    sideways = cars.getLateralSpeed(name) + speed * math.sin(course)
    return Vehicle(
        name, x - length / 2, y, speed * math.cos(course), sideways, length, cars.getWidth(name)
    )
