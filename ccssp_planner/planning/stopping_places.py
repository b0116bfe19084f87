"""Where braking vehicles would come to rest, kept in case the tracks are lost.

Until they count as lost, old tracks are moved on at a steady speed, which hides a braking.
"""

from typing import NamedTuple

import numpy as np

from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.risk.obstacles import SEEN_BRAKING
from ccssp_planner.prediction import track_filter
from ccssp_planner.prediction.tracking import Tracks

KEPT_LONGER = 0.25  # [s] than `input_timeout`, to reach back to the last true report


class StoppingPlace(NamedTuple):
    time: float  # [s] when it was foreseen
    id: str
    x: float  # [m] of the vehicle's centre
    y: float


def stopping_places(
    earlier: tuple[StoppingPlace, ...], time: float, tracks: Tracks, config: PlannerConfig
) -> tuple[StoppingPlace, ...]:
    places = [one for one in earlier if time - one.time <= config.input_timeout + KEPT_LONGER]
    braking = -tracks.rows[:, track_filter.ACCELERATION]
    for index in np.flatnonzero(braking > SEEN_BRAKING[0]).tolist():
        vehicle, speed = tracks.vehicles[index], max(tracks.rows[index, track_filter.SPEED], 0.0)
        seconds = float(speed / (2 * braking[index]))  # in which its present speed goes as far
        x, y = vehicle.x + vehicle.vx * seconds, vehicle.y + vehicle.vy * seconds
        places.append(StoppingPlace(time, vehicle.id, float(x), float(y)))
    return tuple(places)
