"""The ego in lane coordinates, and what each lane is worth to it."""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.world.carriageway import Carriageway

LANE_END_TIME = 30.0  # [s] before the end of a lane, from when it is worth leaving


class Ego(NamedTuple):
    station: float  # [m]
    lateral: float  # [m]
    speed: float  # [m/s]
    lateral_speed: float  # [m/s]
    lateral_acceleration: float  # [m/s^2] that its trajectory has by now
    nose_ahead: float  # [m] by which its front leads its centre in a lane change; left is positive
    lane: int
    length: float  # [m]
    width: float  # [m]
    position_stddev: float  # [m]
    speed_stddev: float  # [m/s]
    last_acceleration: float | None  # [m/s^2] that the last command has led to, unless long ago
    desired_speed: float  # [m/s]
    lane_costs: Floats  # [lane] of each second there


def lane_costs(
    road: Carriageway, station: float, lane: int, desired_speed: float, config: PlannerConfig
) -> Floats:
    """[lane] for being away from the preferred one, and in one that ends, seen from `lane`."""
    costs = np.zeros(road.lanes)
    if config.preferred_lane >= 0:
        preferred = config.preferred_lane + lane - road.number(lane, station)
        costs += config.cost_other_lane * np.abs(np.arange(road.lanes) - preferred)
    for other in range(road.lanes):
        costs[other] += config.cost_lane_end * _nearness_of_end(road, other, station, desired_speed)
    return costs


def _nearness_of_end(road: Carriageway, lane: int, station: float, speed: float) -> float:
    """From 0, LANE_END_TIME or more before the lane's next end, to 1 at it."""
    ahead = (first - station for first, _ in road.gaps(lane).tolist() if first > station)
    return max(1 - next(ahead, math.inf) / max(speed, 1.0) / LANE_END_TIME, 0.0)
