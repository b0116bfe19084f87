"""Where each vehicle may be over the horizon."""

import functools
import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.prediction.driver_model import SPEEDS, DriverModel
from ccssp_planner.prediction.evidence import Evidence
from ccssp_planner.prediction.intention import chain
from ccssp_planner.prediction.tracking import Traffic

HARDEST_BRAKING = 9.0  # [m/s^2] what tyres allow
HARD_BRAKING = 2.0  # [m/s^2] beyond this it is no noise, which most recorded acceleration is
HARD_BRAKING_FADE = 5.0  # [s] time constant of that part
POSITION_NOISE = 0.1  # [m] standard deviation of a measured position
STRAIGHTENING = 0.5  # [s] for which even a driver who stays keeps drifting
ERROR_RANGE = 12.0  # standard deviations beyond which an error counts as impossible
ERROR_SAMPLES = 2049


class Motion(NamedTuple):
    """[vehicle, time] along the road."""

    travel: Floats  # expected distance from here [m]
    least_travel: Floats  # under the hardest braking [m]
    spread: Floats  # standard deviation of the distance [m]
    speed: Floats  # expected [m/s]


class Forecast(NamedTuple):
    motion: Motion  # every half step, from now
    lateral: Floats  # [vehicle, (staying, going left, going right), step] [m]
    state: Floats  # [vehicle, step, state] probability of each state of the driver's chain
    transition: Floats  # [vehicle, state, next state]


def forecast(
    traffic: Traffic, evidence: Evidence, model: DriverModel, step: float, steps: int
) -> Forecast:
    times = np.arange(2 * steps + 1) * step / 2
    sideways = traffic.lateral, traffic.lateral_speed, traffic.follows_lanes
    lateral = _lateral_paths(*sideways, evidence.goals, model.crossing_speed, step, steps)
    return Forecast(motion(traffic, model, times), lateral, *chain(evidence, model, step, steps))


def motion(traffic: Traffic, model: DriverModel, times: Floats) -> Motion:
    scale = np.interp(np.abs(traffic.speed), SPEEDS, model.spread)
    scale += model.spread_per_acceleration * np.abs(traffic.acceleration)
    known = traffic.speed, traffic.acceleration, traffic.position_stddev, traffic.speed_stddev
    return _motion(*known, scale, model.acceleration_fade, times, times**model.spread_growth)


@functools.cache
def error_distribution(tail: float) -> Floats:
    """The Student t distribution function at unit variance, sampled over +-ERROR_RANGE."""
    edges = np.linspace(-ERROR_RANGE, ERROR_RANGE, ERROR_SAMPLES)
    density = (1 + ((edges[1:] + edges[:-1]) / 2) ** 2 / (tail - 2)) ** (-(tail + 1) / 2)
    cumulative = np.concatenate([[0.0], np.cumsum(density)])
    return cumulative / cumulative[-1]


@kernel
def _motion(
    speeds: Floats,
    accelerations: Floats,
    position_stddev: Floats,
    speed_stddev: Floats,
    scale: Floats,
    usual_fade: float,
    times: Floats,
    growth: Floats,
) -> Motion:
    """The acceleration fades exponentially. Braking ends at rest, not in reverse."""
    out = np.empty((4, len(speeds), len(times)))
    for one, (speed, acceleration) in enumerate(zip(speeds, accelerations)):  # noqa: B905
        hard = 1 + HARD_BRAKING / acceleration if acceleration < -HARD_BRAKING else 0.0
        fade = usual_fade + hard * max(HARD_BRAKING_FADE - usual_fade, 0.0)
        gain = acceleration * fade  # in speed, once it has faded
        stops = -fade * math.log1p(max(speed, 0.0) / gain) if gain < -max(speed, 0.0) else np.inf
        for k, time in enumerate(times):
            moving = min(time, stops)
            share = -math.expm1(-moving / fade)
            braking = min(time, max(speed, 0.0) / HARDEST_BRAKING)
            least = speed * braking - HARDEST_BRAKING * braking**2 / 2 + 2 * min(speed, 0.0) * time
            measured = (
                POSITION_NOISE**2 + position_stddev[one] ** 2 + (speed_stddev[one] * time) ** 2
            )
            out[0, one, k] = (
                (speed + gain) * moving - gain * fade * share + min(speed, 0.0) * (time - moving)
            )
            out[1, one, k] = least - 3 * position_stddev[one]
            out[2, one, k] = math.sqrt(measured + (scale[one] * growth[k]) ** 2)
            out[3, one, k] = speed + gain * share
    return Motion(out[0], out[1], out[2], out[3])


@kernel
def _lateral_paths(
    lateral: Floats,
    speed: Floats,
    follows_lanes: Floats,
    goals: Floats,
    crossing_speed: float,
    step: float,
    steps: int,
) -> Floats:
    """A vehicle that stays goes on towards its lane's centre, or else stops drifting shortly."""
    paths = np.empty((len(lateral), 3, steps + 1))
    for one in range(len(lateral)):
        for path in range(3):
            distance = goals[one, path] - lateral[one]
            sign = math.copysign(1.0, distance)
            rate = max(sign * speed[one], crossing_speed if path else 0.0)
            for k in range(steps + 1):
                moved = sign * min(rate * k * step, abs(distance))
                if rate == 0 or distance == 0:
                    moved = min(max(speed[one], -1.5), 1.5) * min(k * step, STRAIGHTENING)
                paths[one, path, k] = lateral[one] + (
                    moved if follows_lanes[one] else speed[one] * k * step
                )
    return paths
