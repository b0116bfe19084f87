"""A trajectory as Autoware's planning validator and trajectory follower take it."""

from typing import Any

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.motion.trajectory import Trajectory, rear_axle_path
from ccssp_planner.planning import PlannerConfig
from ccssp_planner.stack.messages import New

TYPE = "autoware_planning_msgs/msg/Trajectory"
TOPIC = "/planning/scenario_planning/velocity_smoother/trajectory"  # the validator's own input
MODE_TYPE = "autoware_adapi_v1_msgs/msg/OperationModeState"
MODE_TOPIC = "/system/operation_mode/state"
UNKNOWN, AUTONOMOUS = 0, 2  # of its modes
ENGAGE_SPEED = 0.25  # [m/s] as Autoware's velocity smoother starts from rest


def is_engaged(state: Any) -> bool | None:
    """Whether Autoware's controller drives the car along our trajectory; None if unknown."""
    if state.mode == UNKNOWN:
        return None
    return bool(state.mode == AUTONOMOUS and state.is_autoware_control_enabled)


class TrajectoryWriter:
    """rclpy takes longer to make a point than to fill one in, so the same ones serve each cycle."""

    def __init__(self, new: New) -> None:
        self._new, self._points = new, list[Any]()

    def message(self, header: Any, trajectory: Trajectory, config: PlannerConfig) -> Any:
        """Of the rear axle. It is valid until the next call."""
        path, speeds = rear_axle_path(trajectory, config.ego_center_offset), _speeds(trajectory)
        seconds, nanoseconds = np.divmod(np.round(np.array(trajectory.time) * 1e9), 1e9)
        columns = (
            *(path.x, path.y, trajectory.z, np.sin(path.yaw / 2), np.cos(path.yaw / 2)),
            *(speeds, trajectory.acceleration, speeds * path.curvature),
            *(np.arctan(config.wheel_base * path.curvature), seconds, nanoseconds),
        )
        rows = np.column_stack(columns).tolist()
        while len(self._points) < len(rows):
            self._points.append(self._new(f"{TYPE}Point"))
        for point, row in zip(self._points, rows, strict=False):
            place, turn, time = point.pose.position, point.pose.orientation, point.time_from_start
            place.x, place.y, place.z, turn.z, turn.w, *motion, sec, nanosec = row
            (
                point.longitudinal_velocity_mps,
                point.acceleration_mps2,
                point.heading_rate_rps,
                point.front_wheel_angle_rad,
            ) = motion
            time.sec, time.nanosec = int(sec), int(nanosec)
        return self._new(TYPE, header=header, points=self._points[: len(rows)])


def _speeds(trajectory: Trajectory) -> Floats:
    """The follower stops at the first point with no speed, even one behind the car. So none has
    that before the last point at which the car moves."""
    speeds = np.array(trajectory.speed)
    if len(moving := np.flatnonzero(speeds > 0)):
        speeds[: moving[-1]] = np.maximum(speeds[: moving[-1]], ENGAGE_SPEED)
    return speeds
