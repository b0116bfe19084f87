"""What the car is asked to drive."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats


@dataclass(frozen=True)
class Trajectory:
    """The centre of the ego's box in the map frame, as sequences of equal length.

    It starts some metres behind the ego. No point repeats: past a stop, the points carry on along
    the lane at a speed of 0, with times so late that a follower never gets there.
    """

    time: tuple[float, ...]  # [s] from the decision's time; increasing, and negative behind the ego
    x: tuple[float, ...]  # [m]
    y: tuple[float, ...]
    yaw: tuple[float, ...]  # [rad] of the path's tangent, without jumps of a whole turn
    speed: tuple[float, ...]  # [m/s]
    acceleration: tuple[float, ...]  # [m/s^2]
    curvature: tuple[float, ...]  # [1/m] positive to the left
    z: tuple[float, ...]  # [m] of the road; 0 on a map without heights


class Path(NamedTuple):
    """Where a point of the car goes, whatever its speed."""

    x: Floats
    y: Floats
    yaw: Floats
    curvature: Floats


def rear_axle_path(trajectory: Trajectory, behind: float) -> Path:
    """That of a point so far `behind` the centre [m], whose wheels do not steer.

    It is dragged along like a trailer, so its yaw is the body's, and it cuts tight corners.
    """
    x, y, course = map(np.array, (trajectory.x, trajectory.y, trajectory.yaw))
    if behind <= 0:
        return Path(x, y, course, np.array(trajectory.curvature))
    steps, turns = np.hypot(np.diff(x), np.diff(y)).tolist(), np.diff(course).tolist()
    slips = [behind * trajectory.curvature[0]]  # [rad] from the body's yaw to the centre's course
    for step, turn in zip(steps, turns, strict=True):
        steady = behind * turn / step
        slips.append(steady + (slips[-1] - steady) * math.exp(-step / behind))
    yaw = course - slips
    return Path(x - behind * np.cos(yaw), y - behind * np.sin(yaw), yaw, np.tan(slips) / behind)
