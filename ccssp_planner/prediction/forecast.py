"""Each road user's hypotheses, with the motion of each along the road and across it."""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.evidence import (
    CARRIES_ON,
    CHANGES_LEFT,
    CHANGES_RIGHT,
    KEEPS_LANE,
    Evidence,
)
from ccssp_planner.prediction.intention import CHANGING, chain
from ccssp_planner.prediction.motion import Motion, motion
from ccssp_planner.prediction.ramps import beyond_noise
from ccssp_planner.prediction.road_users import overshoots
from ccssp_planner.prediction.traffic import Traffic

HYPOTHESES = 4
TURNS_BACK_IN = 1.0  # [s] in which a driver who stays ends a drift away from the centre
BRISKEST_RETURN = 1.5  # [m/s] of such a drift, and of the way back
UNDER_WAY = 0.5  # [m/s] sideways
GAINS_FOR = 1.5  # [s] for which a lateral acceleration is taken to last
LIKELY_CHANGE = 0.1  # a change that is less likely than this shares the motion of keeping the lane


class Forecast(NamedTuple):
    """A row is a vehicle under one hypothesis. The first rows are every vehicle keeping its lane;
    the other hypotheses have a row where they are likely."""

    vehicle: Indices  # [row]
    hypothesis: Indices  # [row] KEEPS_LANE, CHANGES_LEFT, CHANGES_RIGHT or CARRIES_ON
    motion: Motion  # [row, step] along the road, from now
    lateral: Floats  # [vehicle, hypothesis, step] [m]
    carries_on: Floats  # [vehicle] the probability that it heeds no lane, and goes on as it moves
    # The driver's chain, given that it does not
    state: Floats  # [vehicle, step, state] probabilities
    transition: Floats  # [vehicle, state, next state]


def forecast(
    traffic: Traffic, evidence: Evidence, model: DriverModel, step: float, steps: int
) -> Forecast:
    state, transition = chain(evidence, model, step, steps)
    usual = float(model.crossing_speed)
    carries_on = _carries_on(evidence.leaves_lanes, evidence.settling, usual)
    vehicle, hypothesis = _rows(state, carries_on)
    times: Floats = np.arange(steps + 1.0, dtype=np.float64) * step
    columns = traffic.without_ids()
    along = motion(columns, evidence.leaders, (vehicle, hypothesis), model, times)
    lateral = lateral_paths(columns, evidence.goals, usual, times)
    return Forecast(vehicle, hypothesis, along, lateral, carries_on, state, transition)


@kernel
def _carries_on(leaves_lanes: Floats, settling: Floats, crossing_speed: float) -> Floats:
    found = leaves_lanes.copy()
    for one, needed in enumerate(settling):
        found[one] = max(found[one], overshoots(needed, crossing_speed))
    return found


@kernel
def _rows(state: Floats, carries_on: Floats) -> tuple[Indices, Indices]:
    vehicle, hypothesis = np.empty((2, HYPOTHESES * len(state)), np.int32)
    count = 0
    for kind in range(HYPOTHESES):
        for one in range(len(state)):
            has_row = kind == KEEPS_LANE or carries_on[one] > 0
            if kind in (CHANGES_LEFT, CHANGES_RIGHT):
                has_row = state[one, 0, CHANGING[kind - CHANGES_LEFT]] >= LIKELY_CHANGE
            if has_row:
                vehicle[count], hypothesis[count], count = one, kind, count + 1
    return vehicle[:count], hypothesis[:count]


@kernel
def lateral_paths(traffic: Traffic, goals: Floats, usual: float, times: Floats) -> Floats:
    """[vehicle, hypothesis, time] [m], among drivers whose `usual` crossing speed is that."""
    paths = np.empty((len(goals), HYPOTHESES, len(times)))
    for one, lateral in enumerate(traffic.lateral):
        speed = beyond_noise(traffic.lateral_speed[one], traffic.lateral_speed_stddev[one])
        gaining = traffic.lateral_acceleration[one]
        crossing = _crossing_speed(speed, gaining, traffic.clean[one], usual)
        for k, time in enumerate(times):
            to_centre = goals[one, KEEPS_LANE] - lateral
            paths[one, KEEPS_LANE, k] = lateral + _keeping(to_centre, speed, time)
            for side in (CHANGES_LEFT, CHANGES_RIGHT):
                to_go = goals[one, side] - lateral
                moved = math.copysign(min(crossing * time, abs(to_go)), to_go)
                paths[one, side, k] = lateral + moved
            paths[one, CARRIES_ON, k] = lateral + speed * time
    return paths


@kernel
def _keeping(to_centre: float, speed: float, time: float) -> float:
    """[m] moved by a driver who stays: on to the lane's centre, or else back there after a turn."""
    if speed * to_centre > 0:
        return math.copysign(min(abs(speed) * time, abs(to_centre)), speed)
    pace, turning = min(abs(speed), BRISKEST_RETURN), min(time, TURNS_BACK_IN)
    out = pace * turning * (1 - turning / (2 * TURNS_BACK_IN))
    return math.copysign(1.0, speed) * max(out - pace * (time - turning), -abs(to_centre))


@kernel
def _crossing_speed(speed: float, acceleration: float, clean: float, usual: float) -> float:
    """A clean track that moves steadily shows its own."""
    own = min(max(abs(speed + GAINS_FOR * acceleration), UNDER_WAY), max(usual, UNDER_WAY))
    believed = clean * min(abs(speed) / UNDER_WAY, 1.0)
    return max(believed * own + (1 - believed) * usual, abs(speed))
