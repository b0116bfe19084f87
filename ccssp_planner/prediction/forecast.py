"""Where each vehicle may be over the horizon."""

import functools
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.prediction import intention
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.tracking import Traffic
from ccssp_planner.world.carriageway import Carriageway

HARDEST_BRAKING = 9.0  # [m/s^2] what tyres allow
ACCELERATION_FADE = 1.5  # [s] time constant with which a driver's present acceleration fades
POSITION_NOISE = 0.1  # [m] standard deviation of a measured position
ERROR_RANGE = 12.0  # standard deviations beyond which an error counts as impossible
ERROR_SAMPLES = 2049


class Forecast(NamedTuple):
    """Arrays over vehicles. Motion is sampled every half step, the rest every step, from now."""

    travel: Floats  # [vehicle, half step] expected distance from here [m]
    least_travel: Floats  # [vehicle, half step] under the hardest braking [m]
    spread: Floats  # [vehicle, half step] standard deviation of the distance [m]
    speed: Floats  # [vehicle, half step] expected [m/s]
    lateral: Floats  # [vehicle, (staying, going left, going right), step] [m]
    state: Floats  # [vehicle, step, state] probability of each state of the driver's chain
    transition: Floats  # [vehicle, state, next state]


def forecast(
    traffic: Traffic, carriageway: Carriageway, model: DriverModel, step: float, steps: int
) -> Forecast:
    neighbours = intention.neighbour_centres(traffic, carriageway)
    transition = intention.transition(traffic, neighbours, step, model)
    state = np.empty((len(traffic.ids), steps + 1, intention.STATES))
    state[:, 0] = intention.belief(traffic, neighbours, float(carriageway.widths.mean()), model)
    for k in range(steps):
        state[:, k + 1] = (state[:, k, np.newaxis] @ transition)[:, 0]
    times = np.arange(2 * steps + 1) * step / 2
    travel, speed = _motion(traffic, times)
    return Forecast(
        travel=travel,
        least_travel=_least_travel(traffic, times),
        spread=_spread(traffic, times, model),
        speed=speed,
        lateral=_lateral_paths(traffic, carriageway, neighbours, times[::2], model),
        state=state,
        transition=transition,
    )


@functools.cache
def error_distribution(tail: float) -> Floats:
    """The Student t distribution function at unit variance, sampled over +-ERROR_RANGE."""
    edges = np.linspace(-ERROR_RANGE, ERROR_RANGE, ERROR_SAMPLES)
    density = (1 + ((edges[1:] + edges[:-1]) / 2) ** 2 / (tail - 2)) ** (-(tail + 1) / 2)
    cumulative = np.concatenate([[0.0], np.cumsum(density)])
    return cumulative / cumulative[-1]


def _motion(traffic: Traffic, times: Floats) -> tuple[Floats, Floats]:
    """Expected distance and speed. Braking ends at rest, not in reverse."""
    now = traffic.speed[:, np.newaxis]
    gained = -ACCELERATION_FADE * np.expm1(-times / ACCELERATION_FADE)
    speed = np.maximum(now + traffic.acceleration[:, np.newaxis] * gained, np.minimum(now, 0.0))
    travel = np.zeros_like(speed)
    travel[:, 1:] = np.cumsum((speed[:, 1:] + speed[:, :-1]) / 2 * np.diff(times), axis=1)
    return travel, speed


def _least_travel(traffic: Traffic, times: Floats) -> Floats:
    speed = traffic.speed[:, np.newaxis]
    braking = np.minimum(times, np.maximum(speed, 0.0) / HARDEST_BRAKING)
    least = speed * braking - HARDEST_BRAKING * braking**2 / 2 + np.minimum(speed, 0.0) * 2 * times
    return least - 3 * traffic.position_stddev[:, np.newaxis]


def _spread(traffic: Traffic, times: Floats, model: DriverModel) -> Floats:
    scale = np.interp(np.abs(traffic.speed), [0, 10], [model.spread_at_rest, model.spread_moving])
    measured = np.hypot(
        np.hypot(POSITION_NOISE, traffic.position_stddev)[:, np.newaxis],
        traffic.speed_stddev[:, np.newaxis] * times,
    )
    return np.hypot(measured, scale[:, np.newaxis] * times**model.spread_growth)


def _lateral_paths(
    traffic: Traffic,
    carriageway: Carriageway,
    neighbours: Floats,
    times: Floats,
    model: DriverModel,
) -> Floats:
    """A vehicle that stays holds its offset, unless it is already on its way to the centre."""
    now = traffic.lateral[:, np.newaxis]
    lane = carriageway.lane_at(now)
    on_road = (lane >= 0) & (lane < carriageway.lanes)
    own_centre = np.where(on_road, carriageway.centres[lane * on_road], now)
    goals = np.hstack([own_centre, np.where(np.isnan(neighbours), now, neighbours)]) - now
    towards = traffic.lateral_speed[:, np.newaxis] * np.sign(goals)
    rates = np.maximum(towards, [0.0, model.crossing_speed, model.crossing_speed])
    moved = np.minimum(rates[..., np.newaxis] * times, np.abs(goals)[..., np.newaxis])
    paths = now[..., np.newaxis] + np.sign(goals)[..., np.newaxis] * moved
    walks = traffic.follows_lanes == 0
    paths[walks] = (now + traffic.lateral_speed[:, np.newaxis] * times)[walks, np.newaxis]
    return paths
