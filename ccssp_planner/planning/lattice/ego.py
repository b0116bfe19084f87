"""The ego in lane coordinates."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats

Commands = tuple[tuple[float, float], ...]  # how long each lasted [s], and its acceleration


class Ego(NamedTuple):
    station: float  # [m]
    lateral: float  # [m]
    speed: float  # [m/s]
    lateral_speed: float  # [m/s]
    lateral_acceleration: float  # [m/s^2] that its trajectory has by now
    nose: float  # [m] by which its front is to the left of its centre
    lane: int
    length: float  # [m]
    width: float  # [m]
    position_stddev: float  # [m]
    speed_stddev: float  # [m/s]
    last_acceleration: float | None  # [m/s^2] that the last command has led to, unless long ago
    desired_speed: float  # [m/s]
    pending: Commands = ()  # that have yet to take effect, oldest first
    offset: float = 0.0  # [m] to the left of its lane's centre, that it keeps to
    lane_costs: Floats = np.empty(0)  # [lane] of each second there
