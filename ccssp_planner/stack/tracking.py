"""What the path tracker reads and writes."""

import cmath
import math
from typing import Any

import numpy as np

from ccssp_planner.motion import CarState, DriveCommand, Tracker, Trajectory
from ccssp_planner.planning import PlannerConfig
from ccssp_planner.stack.adapters import read_odometry
from ccssp_planner.stack.messages import New
from ccssp_planner.world.scene import defect, heading_of

# by the `command_type` parameter
COMMAND_TYPES = {
    "ccssp": "ccssp_planner/msg/DriveCommand",
    "ackermann": "ackermann_msgs/msg/AckermannDrive",
}


def tracker_for(config: PlannerConfig) -> Tracker:
    """Odometry that is not at the centre is taken to be at the rear axle."""
    return Tracker(
        config.wheel_base,
        rear_axle=config.ego_center_offset if config.ego_center_offset > 0 else None,
        steering_time=config.steering_time,
        reaction_time=config.reaction_time,
    )


def car_state(odometry: Any, now: float, config: PlannerConfig) -> CarState | None:
    """None if its numbers cannot be used. A stamp of zero means `now`."""
    stamp, _, (car,) = read_odometry(odometry, config)
    yaw_rate = float(odometry.twist.twist.angular.z)
    if defect(car) or not math.isfinite(yaw_rate):
        return None
    return CarState(stamp or now, car.x, car.y, heading_of(car), car.vx, car.vy, yaw_rate)


def reckoned_on(trajectory: Trajectory, planned_at: float, now: float) -> CarState:
    """For a car that cannot be located: on its trajectory, which the tracker then replays."""
    x, y, yaw, speed = (
        float(np.interp(now - planned_at, trajectory.time, values))
        for values in (trajectory.x, trajectory.y, trajectory.yaw, trajectory.speed)
    )
    velocity = cmath.rect(speed, yaw)
    return CarState(now, x, y, yaw, velocity.real, velocity.imag, 0.0)


def command_message(new: New, command: DriveCommand, command_type: str) -> Any:
    fields = {name: float(value) for name, value in command._asdict().items()}
    return new(COMMAND_TYPES[command_type], **fields)
