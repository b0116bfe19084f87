"""Where each vehicle may be over the horizon."""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.evidence import Evidence
from ccssp_planner.prediction.intention import chain
from ccssp_planner.prediction.motion import Motion, motion
from ccssp_planner.prediction.traffic import Traffic

STRAIGHTENING = 0.5  # [s] for which even a driver who stays keeps drifting
UNDER_WAY = 0.5  # [m/s] sideways
GAINS_FOR = 1.5  # [s] for which a lateral acceleration is taken to last


class Forecast(NamedTuple):
    motion: Motion  # every step, from now
    lateral: Floats  # [vehicle, (staying, going left, going right), step] [m]
    state: Floats  # [vehicle, step, state] probability of each state of the driver's chain
    transition: Floats  # [vehicle, state, next state]


def forecast(
    traffic: Traffic, evidence: Evidence, model: DriverModel, step: float, steps: int
) -> Forecast:
    times: Floats = np.arange(steps + 1.0, dtype=np.float64) * step
    sideways = traffic.lateral, traffic.lateral_speed, traffic.follows_lanes
    lateral = _lateral_paths(
        *sideways, evidence.goals, crossing_speeds(traffic, model), step, steps
    )
    along = motion(traffic, evidence.leaders, model, times)
    return Forecast(along, lateral, *chain(evidence, model, step, steps))


def crossing_speeds(traffic: Traffic, model: DriverModel) -> Floats:
    """[m/s] of each vehicle's lane change. A clean track that moves steadily shows its own."""
    seen = np.abs(traffic.lateral_speed)
    own = np.abs(traffic.lateral_speed + GAINS_FOR * traffic.lateral_acceleration)
    believed = traffic.clean * np.minimum(seen / UNDER_WAY, 1.0)
    own = np.clip(own, UNDER_WAY, max(model.crossing_speed, UNDER_WAY))
    return np.maximum(believed * own + (1 - believed) * model.crossing_speed, seen)


@kernel
def _lateral_paths(
    lateral: Floats,
    speed: Floats,
    follows_lanes: Floats,
    goals: Floats,
    crossing_speeds: Floats,
    step: float,
    steps: int,
) -> Floats:
    """A vehicle that stays goes on towards its lane's centre, or else stops drifting shortly."""
    paths = np.empty((len(lateral), 3, steps + 1))
    for one in range(len(lateral)):
        for path in range(3):
            distance = goals[one, path] - lateral[one]
            sign = math.copysign(1.0, distance)
            rate = max(sign * speed[one], crossing_speeds[one] if path else 0.0)
            for k in range(steps + 1):
                moved = sign * min(rate * k * step, abs(distance))
                if rate == 0 or distance == 0:
                    moved = min(max(speed[one], -1.5), 1.5) * min(k * step, STRAIGHTENING)
                paths[one, path, k] = lateral[one] + (
                    moved if follows_lanes[one] else speed[one] * k * step
                )
    return paths
