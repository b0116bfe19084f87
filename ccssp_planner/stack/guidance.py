"""A decision in the types that the rest of a stack acts on: a path and lights."""

from typing import Any

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.planning import Decision, Planner, TurnSignal
from ccssp_planner.planning.fallback import stopping_path
from ccssp_planner.stack.messages import New, pose_message, time_message

SAMPLES_A_STEP = 4

# topic and type, by the `output_types` parameter
TURN_SIGNAL = {
    "std": ("turn_signal", "std_msgs/msg/UInt8"),
    "autoware": (
        "/planning/turn_indicators_cmd",
        "autoware_vehicle_msgs/msg/TurnIndicatorsCommand",
    ),
}
HAZARD_LIGHTS = {
    "std": ("hazard_lights", "std_msgs/msg/Bool"),
    "autoware": ("/planning/hazard_lights_cmd", "autoware_vehicle_msgs/msg/HazardLightsCommand"),
}
# Autoware's 0 means "no command", so off is 1.
AUTOWARE_SIGNALS = {TurnSignal.OFF: 1, TurnSignal.LEFT: 2, TurnSignal.RIGHT: 3}
AUTOWARE_HAZARDS = {False: 1, True: 2}


def turn_signal_message(new: New, stamp: Any, signal: TurnSignal, types: str) -> Any:
    kind = TURN_SIGNAL[types][1]
    if types == "std":
        return new(kind, data=signal.value)
    return new(kind, stamp=stamp, command=AUTOWARE_SIGNALS[signal])


def hazard_lights_message(new: New, stamp: Any, is_on: bool, types: str) -> Any:
    kind = HAZARD_LIGHTS[types][1]
    if types == "std":
        return new(kind, data=is_on)
    return new(kind, stamp=stamp, command=AUTOWARE_HAZARDS[is_on])


def path_points(decision: Decision, planner: Planner) -> Floats:
    """[step, xy] the most likely plan; for a fallback, the way to a stop in the target lane."""
    if decision.plan:
        return np.column_stack([decision.plan[0].x, decision.plan[0].y])
    return stopping_path(decision, planner.memory, planner.road, planner.config)


def path_message(new: New, header: Any, points: Floats, step: float) -> Any:
    """points[step, xy] as a smooth path. Each pose is stamped with when the ego should be there."""
    start, poses = header.stamp.sec * 10**9 + header.stamp.nanosec, []
    for index, (x, y, yaw) in enumerate(_smooth(points).tolist()):
        stamp = time_message(new, start + round(1e9 * step * index / SAMPLES_A_STEP))
        own = new("std_msgs/msg/Header", stamp=stamp, frame_id=header.frame_id)
        poses.append(
            new("geometry_msgs/msg/PoseStamped", header=own, pose=pose_message(new, x, y, yaw))
        )
    return new("nav_msgs/msg/Path", header=header, poses=poses)


def _smooth(points: Floats) -> Floats:
    """[sample, (x, y, yaw)] on a cubic through the points, which stops where they do."""
    if len(points) < 2:
        return np.empty((0, 3))
    z = points @ np.array([1, 1j])
    chords = np.abs(np.diff(z))
    slope = np.gradient(z)
    most = 3 * np.minimum(np.r_[chords[0], chords], np.r_[chords, chords[-1]])  # no overshoot
    slope *= np.minimum(most / np.maximum(np.abs(slope), 1e-9), 1.0)
    t = np.arange(SAMPLES_A_STEP) / SAMPLES_A_STEP
    basis = np.array(
        [2 * t**3 - 3 * t**2 + 1, t**3 - 2 * t**2 + t, 3 * t**2 - 2 * t**3, t**3 - t**2]
    )
    curve = np.append(np.column_stack([z[:-1], slope[:-1], z[1:], slope[1:]]) @ basis, z[-1])
    tangent = np.gradient(curve)
    if not len(moving := np.flatnonzero(np.abs(tangent) > 1e-3)):
        return np.empty((0, 3))
    nearest = moving[np.searchsorted(moving, np.arange(len(curve))).clip(max=len(moving) - 1)]
    return np.column_stack([curve.real, curve.imag, np.angle(tangent[nearest])])
