"""What the risk needs to know of each thing that the ego could hit, whatever it goes on to do."""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.forecast import Forecast
from ccssp_planner.prediction.motion import POSITION_NOISE
from ccssp_planner.prediction.traffic import Traffic
from ccssp_planner.world.carriageway import Carriageway

RESPONDS_WITHIN = 1.0  # [s] after which an error no longer grows, since the ego has answered it


class Fixture(NamedTuple):
    """A thing that no track shows: the end of a lane, or a vehicle that may be out of sight."""

    name: str
    station: float  # [m]
    lateral: float
    length: float
    width: float
    speed: float = 0.0  # [m/s]
    existence: float = 1.0


class Bodies(NamedTuple):
    """[body] the tracks, and then the fixtures."""

    s: Floats  # [m] of its centre, from the ego's
    d: Floats  # [m]
    speed: Floats  # [m/s]
    existence: Floats
    half_length: Floats  # [m] its own and the ego's together, along the lane
    half_width: Floats  # [m] likewise across it
    sigma_s: Floats  # [m] standard deviation of the gap
    sigma_d: Floats  # [m] that of the room at the side, by its track
    box: Floats  # [body, (turn [rad], length [m], width [m])]
    head_start: Floats  # [s] that it has in responding to the ego
    response_spread: Floats  # as in Assumptions


def bodies_of(
    ego: Ego,
    traffic: Traffic,
    future: Forecast,
    fixtures: list[Fixture],
    road: Carriageway,
    model: DriverModel,
    config: PlannerConfig,
) -> Bodies:
    def with_fixtures(own: Floats, theirs: Floats | float) -> Floats:
        both = np.empty(count + len(fixtures))
        both[:count], both[count:] = own, theirs
        return both

    count, assumed = len(traffic.ids), model.assumptions
    station, lateral, length, width, speed, existence = np.array([one[1:] for one in fixtures]).T
    distances = road.distance_along(
        ego.lane, np.concatenate([traffic.station, station, [ego.station]])
    )
    speed, box = with_fixtures(traffic.speed, speed), np.zeros((count + len(fixtures), 3))
    box[:count] = np.column_stack([traffic.turn, traffic.box_length, traffic.box_width])
    responded = np.clip(-2 * traffic.acceleration / assumed.hard_braking, 0.0, 1.0)
    sigma_d = traffic.lateral_stddev / np.hypot(
        1, traffic.lateral_stddev / assumed.lane_keeping_spread
    )
    return Bodies(
        s=distances[:-1] - distances[-1],
        d=with_fixtures(traffic.lateral, lateral),
        speed=speed,
        existence=with_fixtures(traffic.existence, existence),
        half_length=(with_fixtures(traffic.length, length) + ego.length) / 2,
        half_width=(with_fixtures(traffic.width, width) + ego.width) / 2,
        sigma_s=with_fixtures(
            _sigma_s(ego, traffic, future, config), math.hypot(POSITION_NOISE, ego.position_stddev)
        ),
        sigma_d=with_fixtures(sigma_d, ego.position_stddev),
        box=box,
        head_start=with_fixtures(responded * model.surprises.response_time, 0.0),
        response_spread=np.interp(
            speed - ego.speed,
            (0.0, assumed.heedless_speed),
            (assumed.response_spread, assumed.heedless_spread),
        ),
    )


def _sigma_s(ego: Ego, traffic: Traffic, future: Forecast, config: PlannerConfig) -> Floats:
    """The forecast's error until the ego responds, and what an error of speed does to its stopping.

    Nothing falls short of its forecast by more than it moves, so a slow thing's error is small.
    """
    count = len(traffic.ids)
    now, later = future.motion.spread[:count, 0], future.motion.spread[:count, 1]
    grown = now + (later - now) * min(RESPONDS_WITHIN / config.step, 1.0)
    grown = np.minimum(grown, now + np.abs(traffic.speed) * RESPONDS_WITHIN / 3)
    closing = np.maximum(ego.speed - traffic.speed + traffic.speed_stddev, 0.0)
    misjudged = traffic.speed_stddev * closing / config.full_braking
    return np.sqrt(grown**2 + misjudged**2 + (ego.speed_stddev * RESPONDS_WITHIN) ** 2)
