"""Each driver as a Markov chain: keep the lane, deviate to one side, then change or return."""

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.tracking import Traffic
from ccssp_planner.world.carriageway import Carriageway

# The chain's states. A pair holds the one for the left, then the one for the right.
KEEPING = 0
DEVIATING = (1, 4)
CHANGING = (2, 5)
CHANGED = (3, 6)
STATES = 7
SIDES = np.array([1, -1])  # left, right: the sign of their lateral direction

FULL_MOBILITY = 4.0  # [m/s] a slower vehicle is that much less likely to set off sideways


def neighbour_centres(traffic: Traffic, carriageway: Carriageway) -> Floats:
    """[vehicle, side] the centre of the lane that it could change into; NaN if there is none."""
    lane = carriageway.lane_at(traffic.lateral)[:, np.newaxis] + SIDES
    centres = carriageway.centres[lane.clip(0, carriageway.lanes - 1)]
    within_reach = np.abs(centres - traffic.lateral[:, np.newaxis]) < 1.6 * carriageway.widths.max()
    oncoming = traffic.speed[:, np.newaxis] < -FULL_MOBILITY
    there = carriageway.has_lane(lane, traffic.station[:, np.newaxis])
    return np.where(there & within_reach & ~oncoming, centres, np.nan)


def belief(traffic: Traffic, neighbours: Floats, width: float, model: DriverModel) -> Floats:
    """[vehicle, state] now, from the lateral offset and speed towards each side."""
    offset = 2 - 2 * np.abs(np.nan_to_num(neighbours) - traffic.lateral[:, np.newaxis]) / width
    towards = (traffic.lateral_speed[:, np.newaxis] * SIDES).clip(-5, 5)
    able = ~np.isnan(neighbours) * mobility(traffic)[:, np.newaxis]
    odds = np.zeros((len(traffic.ids), STATES))
    odds[:, KEEPING] = 1.0
    for states, (constant, per_offset, per_speed) in (
        (DEVIATING, model.deviating_odds),
        (CHANGING, model.changing_odds),
    ):
        odds[:, states] = able * np.exp(
            constant + per_offset * offset.clip(-1, 1) + per_speed * towards
        )
    return odds / odds.sum(axis=1, keepdims=True)


def transition(traffic: Traffic, neighbours: Floats, step: float, model: DriverModel) -> Floats:
    """[vehicle, state, next state] over one step. No state is skipped within a step."""
    able = ~np.isnan(neighbours) * mobility(traffic)[:, np.newaxis]
    decide_rate = model.return_rate + model.change_rate
    decides = -np.expm1(-decide_rate * step) / decide_rate
    matrix = np.zeros((len(traffic.ids), STATES, STATES))
    matrix[:, KEEPING, DEVIATING] = able * -np.expm1(-2 * model.deviate_rate * step) / 2
    matrix[:, DEVIATING, KEEPING] = decides * model.return_rate
    matrix[:, DEVIATING, CHANGING] = decides * model.change_rate
    matrix[:, CHANGING, CHANGED] = -np.expm1(-model.finish_rate * step)
    diagonal = np.arange(STATES)
    matrix[:, diagonal, diagonal] = 1 - matrix.sum(axis=2)
    return matrix


def mobility(traffic: Traffic) -> Floats:
    speed = np.hypot(traffic.speed, traffic.lateral_speed)
    return np.minimum(speed / FULL_MOBILITY, 1.0) * traffic.follows_lanes
