"""A small path tracker: a trajectory and the car's state in, a steering angle and pedals out."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.motion.trajectory import Path, Trajectory, rear_axle_path
from ccssp_planner.world.reference_line import distances_along

BANDWIDTH = 1.5  # [rad/s] with which an error to the side dies away
DAMPING = 0.85
LEARNING_RATE = 0.35  # [1/s] of the integral, which makes up for a car that understeers
MOST_LEARNED = 1.5  # [m/s^2] sideways
YAW_DAMPING = 0.5  # of the curvature that the car lacks
SLIP_TIME = 0.009  # [s] for each m/s, that the tyres take to build up their slip
# Braking loads the front tyres, so that the car oversteers: by LOAD_TRANSFER times the braking and
# the speed squared. A turn then takes that much less steering, and more feedback to stay stable.
LOAD_TRANSFER = 1.45e-4  # [s^4/m^3]
STEADYING = 2.7  # times the oversteer, that is added to each gain
YAW_PREVIEW = 0.3  # [s] ahead, where the yaw rate is taken that this feedback aims for
LEAST_PACE = 4.0  # [m/s] any slower, the gains by distance are those of this speed
MOST_CORRECTION = 3.0  # [m/s^2] sideways
SPEED_GAIN = 1.2  # [1/s]
STANDING = 0.2  # [m/s]
LEAST_TARGET = 0.05  # [m/s] CARLA's controller takes a speed of 0 for an emergency stop
STALE_AFTER = 1.0  # [s] after which a trajectory gives only the path, on which the car stops
STALE_BRAKING = 3.0  # [m/s^2] at least
HOLDING = 1.5  # [m/s^2] of braking at rest


class CarState(NamedTuple):
    """Of the centre of the box, in the map frame."""

    time: float  # [s]
    x: float  # [m]
    y: float
    yaw: float  # [rad] of the body
    vx: float  # [m/s]
    vy: float
    yaw_rate: float  # [rad/s]


class DriveCommand(NamedTuple):
    """The fields of ackermann_msgs/AckermannDrive that matter."""

    steering_angle: float  # [rad] of a wheel in the middle of the front axle; positive to the left
    speed: float  # [m/s] exactly 0 only to hold the car at rest
    acceleration: float  # [m/s^2] signed


class Tracker:
    """Feeds the path's curvature and acceleration forward, early by the actuators' lags."""

    def __init__(
        self,
        wheel_base: float,
        *,
        rear_axle: float | None = None,
        steering_time: float = 0.3,
        reaction_time: float = 0.3,
        max_steering_angle: float = 0.7,
    ) -> None:
        """`rear_axle` is how far that is behind the centre [m]; by default half the wheel base."""
        self._wheel_base, self._rear_axle = wheel_base, rear_axle or wheel_base / 2
        self._steering_time, self._reaction_time = steering_time, reaction_time
        self._most_steering = max_steering_angle
        self.reset()

    def reset(self) -> None:
        self._plan: tuple[float, Trajectory, Path] | None = None
        self._learned, self._last_time = 0.0, math.nan

    def follow(self, trajectory: Trajectory, time: float) -> None:
        """Take up the trajectory of the decision at that `time`."""
        self._plan = time, trajectory, rear_axle_path(trajectory, self._rear_axle)

    def command(self, car: CarState) -> DriveCommand:
        """Without a trajectory, it stops the car with the wheels straight."""
        speed = car.vx * math.cos(car.yaw) + car.vy * math.sin(car.yaw)
        if self._plan is None:
            return _stopping(0.0, speed, STALE_BRAKING)
        planned_at, trajectory, path = self._plan
        age = car.time - planned_at
        target = float(np.interp(age, trajectory.time, trajectory.speed))
        soon = age + self._reaction_time
        acceleration = float(np.interp(soon, trajectory.time, trajectory.acceleration))
        steering = self._steering(car, speed, acceleration, path)
        if abs(age) > STALE_AFTER:
            return _stopping(steering, speed, max(STALE_BRAKING, -acceleration))
        later = float(np.interp(soon, trajectory.time, trajectory.speed))
        if later == 0 and speed < STANDING:
            return DriveCommand(steering, 0.0, -HOLDING)
        acceleration += SPEED_GAIN * (target - speed)
        acceleration = math.copysign(max(abs(acceleration), 1e-3), acceleration)
        return DriveCommand(steering, max(later, LEAST_TARGET), acceleration)

    def _steering(self, car: CarState, speed: float, acceleration: float, path: Path) -> float:
        forward = cmath.rect(1.0, car.yaw)
        axle = complex(car.x, car.y) - self._rear_axle * forward
        velocity = complex(car.vx, car.vy) - 1j * car.yaw_rate * self._rear_axle * forward
        course = cmath.phase(velocity) if speed > LEAST_PACE else car.yaw
        points = path.x + 1j * path.y
        distances = distances_along(np.column_stack([path.x, path.y]))
        nearest = int(np.abs(points - axle).argmin())
        seen = (axle - points[nearest]) * cmath.rect(1.0, -path.yaw[nearest])
        here, aside = distances[nearest] + seen.real, seen.imag
        astray = math.sin(course - np.interp(here, distances, path.yaw))

        pace, elapsed = max(speed, LEAST_PACE), car.time - self._last_time
        self._last_time = car.time
        if 0 < elapsed < STALE_AFTER and speed > LEAST_PACE:
            self._learned += LEARNING_RATE * BANDWIDTH**2 * aside * elapsed
            self._learned = _clipped(self._learned, MOST_LEARNED)
        correction = BANDWIDTH * (BANDWIDTH * aside + 2 * DAMPING * pace * astray) + self._learned
        preview = speed * (self._steering_time + SLIP_TIME * speed)
        understeer = LOAD_TRANSFER * acceleration * speed**2
        oversteer = max(-understeer, 0.0)
        curvature = np.interp(here + preview, distances, path.curvature) * max(1 + understeer, 0.0)
        curvature -= _clipped(correction, MOST_CORRECTION) / pace**2 * (1 + STEADYING * oversteer)
        if speed > LEAST_PACE and car.yaw_rate:  # 0 is what odometry without one gives
            now, soon = np.interp((here, here + YAW_PREVIEW * speed), distances, path.curvature)
            turning = car.yaw_rate / speed
            curvature += YAW_DAMPING * (now - turning) + STEADYING * oversteer * (soon - turning)
        return _clipped(math.atan(self._wheel_base * curvature), self._most_steering)


def _stopping(steering: float, speed: float, rate: float) -> DriveCommand:
    return DriveCommand(steering, LEAST_TARGET if speed > STANDING else 0.0, -rate)


def _clipped(value: float, most: float) -> float:
    return min(max(value, -most), most)
