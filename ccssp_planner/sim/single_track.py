"""A car that is steered: CommonRoad's single-track model, behind actuators that lag.

It knows nothing of lanes or decisions. Only steering angles and accelerations move it.
"""

import cmath
import functools
import math
from collections import deque
from typing import Any

from ccssp_planner.extras import needs
from ccssp_planner.motion import CarState, DriveCommand
from ccssp_planner.sim.car import GRAVITY, Car, CarModel, Command
from ccssp_planner.world import Vehicle
from ccssp_planner.world.scene import changed, heading_of

with needs("sim"):
    from vehiclemodels.parameters_vehicle2 import parameters_vehicle2
    from vehiclemodels.utils.vehicle_dynamics_ks_cog import vehicle_dynamics_ks_cog
    from vehiclemodels.vehicle_dynamics_st import vehicle_dynamics_st

SUBSTEP = 0.01  # [s] at most
STEERING_DELAY, STEERING_LAG = 0.1, 0.15  # [s]
SLIPS_FROM = 3.0  # [m/s] any slower the tyres' equations are stiff, and their slip is negligible
X, Y, STEERING, SPEED, YAW, YAW_RATE, SIDESLIP = range(7)  # the model's state

_parameters = functools.cache(parameters_vehicle2)  # a BMW 320i


class SingleTrack:
    """Its centre of mass is taken to be the centre of its box."""

    def __init__(
        self, start: Vehicle, model: CarModel, period: float, curvature: float = 0.0
    ) -> None:
        """`curvature` is that of the bend which it starts in [1/m]."""
        self._most_acceleration = model.grip * GRAVITY
        self._box, self._period, self.time = start, period, 0.0
        self._substeps = math.ceil(period / SUBSTEP - 1e-9)
        self._substep = period / self._substeps
        self._pedals = Car(model, self._substep)
        steering = curvature * (_parameters().a + _parameters().b)
        self._on_the_way = deque([steering] * round(STEERING_DELAY / self._substep))
        speed = math.hypot(start.vx, start.vy)
        self._state = [start.x, start.y, steering, speed, heading_of(start), speed * curvature, 0.0]

    def drive(self, command: DriveCommand) -> None:
        """For one period."""
        for _ in range(self._substeps):
            self._on_the_way.append(command.steering_angle)
            speed = self._state[SPEED]
            later = self._pedals.follow(Command.at_rate(command.acceleration, None), speed).speed
            steering_rate = (self._on_the_way.popleft() - self._state[STEERING]) / STEERING_LAG
            self._advance([steering_rate, (later - speed) / self._substep], _parameters())
        self.time += self._period

    def state(self) -> CarState:
        x, y, _, speed, yaw, yaw_rate, sideslip = self._state
        velocity = cmath.rect(speed, yaw + sideslip)
        return CarState(self.time, x, y, yaw, velocity.real, velocity.imag, yaw_rate)

    def vehicle(self) -> Vehicle:
        car = self.state()
        return changed(self._box, x=car.x, y=car.y, vx=car.vx, vy=car.vy, heading=car.yaw)

    def _advance(self, inputs: list[float], car: Any) -> None:
        state = self._state
        if state[SPEED] > SLIPS_FROM:
            rates = vehicle_dynamics_st(state, inputs, car)
        else:
            rates = vehicle_dynamics_ks_cog(state[:YAW_RATE], inputs, car)
            state[YAW_RATE] = rates[YAW]
            state[SIDESLIP] = math.atan(math.tan(state[STEERING]) * car.b / (car.a + car.b))
        for index, rate in enumerate(rates):
            state[index] += rate * self._substep
        state[SPEED] = max(state[SPEED], 0.0)
        if state[SPEED] > SLIPS_FROM:  # at the edge of the friction circle, it runs wide
            sideways = math.sqrt(max(self._most_acceleration**2 - inputs[1] ** 2, 0.0))
            state[YAW_RATE] = min(
                max(state[YAW_RATE], -sideways / state[SPEED]), sideways / state[SPEED]
            )
