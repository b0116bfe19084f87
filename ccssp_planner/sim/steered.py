"""The ego as a stack drives it: a tracker follows the trajectory, and steers a single-track car."""

import math
from collections.abc import Callable

from ccssp_planner.motion import CarState, DriveCommand
from ccssp_planner.planning import Decision, PlannerConfig
from ccssp_planner.sim.car import CarModel, Control
from ccssp_planner.sim.single_track import SingleTrack
from ccssp_planner.stack.tracking import tracker_for
from ccssp_planner.world import Vehicle

TRACKER_PERIOD = 0.05  # [s] at most

Steer = Callable[[CarState], DriveCommand]


class SteeredCar:
    def __init__(
        self,
        ego: Vehicle,
        model: CarModel,
        config: PlannerConfig,
        period: float,
        curvature: float = 0.0,
    ) -> None:
        self._commands = math.ceil(period / TRACKER_PERIOD - 1e-9)  # in each period
        self.body = SingleTrack(ego, model, period / self._commands, curvature)
        self._tracker = tracker_for(config)
        self.steer: Steer = self._tracker.command  # a live drive puts a tracker node in its place

    def follow(self, decision: Decision, pose_error: complex = 0j) -> Control:
        """Drive for one period. The tracker takes the car to be off by the `pose_error` [m]."""
        if decision.trajectory:
            self._tracker.follow(decision.trajectory, decision.time)
        for _ in range(self._commands):
            car = self.body.state()
            believed = car._replace(x=car.x + pose_error.real, y=car.y + pose_error.imag)
            self.body.drive(self.steer(believed))
        return self._control()

    def obey(self, acceleration: float, steering_angle: float) -> Control:
        """Drive for one period, for a driver who needs no tracker."""
        for _ in range(self._commands):
            self.body.drive(DriveCommand(steering_angle, math.nan, acceleration))
        return self._control()

    def _control(self) -> Control:
        pose = self.body.vehicle()
        return Control(math.hypot(pose.vx, pose.vy), None, pose)
