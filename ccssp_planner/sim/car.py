"""The ego's car: what it does with a command, given its delay, its lag and its limit on jerk."""

import math
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from ccssp_planner.world import Vehicle

GRAVITY = 9.81  # [m/s^2]
DRY_GRIP = 1.0
SUBSTEP = 0.02  # [s] at most
SPEED_LOOP = 2.0  # lags: the time constant with which the car closes in on a target speed


@dataclass(frozen=True)
class CarModel:
    delay: float = 0.1  # [s] before a command has any effect
    lag: float = 0.2  # [s] time constant with which the acceleration then follows
    jerk: float = 12.0  # [m/s^3] at most
    grip: float = math.inf  # the coefficient of friction, beyond which the tyres let go


class Command(NamedTuple):
    """What a driver asks for, be it the planner or a baseline."""

    acceleration: float  # [m/s^2] until the target speed is reached
    target_speed: float  # [m/s]
    lane: int | None  # of the carriageway; None leaves the steering as it is
    signal: int = 0  # +1 left, -1 right

    @classmethod
    def at_rate(cls, acceleration: float, lane: int | None, signal: int = 0) -> "Command":
        """For a driver who has no target speed."""
        return cls(acceleration, math.inf if acceleration > 0 else 0.0, lane, signal)


class Control(NamedTuple):
    """What the car does in one period."""

    speed: float  # [m/s] at its end
    lane: int | None  # that it steers for
    pose: Vehicle | None = None  # where it ends up, if it has a model of its own for that


class Car:
    def __init__(self, model: CarModel, period: float) -> None:
        self._model = model
        self._substeps = math.ceil(period / SUBSTEP - 1e-9)
        self._substep = period / self._substeps
        coasting = Command(0.0, 0.0, None)
        self._on_the_way = deque([coasting] * round(model.delay / self._substep))
        self._acceleration = 0.0

    def follow(self, command: Command, speed: float) -> Control:
        """Drive for one period from `speed`."""
        lanes = []
        for _ in range(self._substeps):
            self._on_the_way.append(command)
            arrived = self._on_the_way.popleft()
            speed = self._advance(arrived, speed)
            lanes.append(arrived.lane)
        return Control(speed, lanes[len(lanes) // 2])

    def _advance(self, command: Command, speed: float) -> float:
        model, seconds = self._model, self._substep
        most = min(abs(command.acceleration), model.grip * GRAVITY)
        if command.target_speed == 0:  # stop firmly, rather than ever more slowly
            wanted = -most
        else:
            closing = (command.target_speed - speed) / max(SPEED_LOOP * model.lag, seconds)
            wanted = min(max(closing, -most), most)
        change = (wanted - self._acceleration) * (
            -math.expm1(-seconds / model.lag) if model.lag else 1.0
        )
        self._acceleration += min(max(change, -model.jerk * seconds), model.jerk * seconds)
        speed += self._acceleration * seconds
        if speed <= 0:
            speed, self._acceleration = 0.0, 0.0
        return speed
