"""Each driver as a Markov chain: keep the lane, deviate to one side, then change or return."""

import math

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.evidence import FEATURES, FIRST_CONTEXT, Evidence

# The chain's states. A pair holds the one for the left, then the one for the right.
KEEPING = 0
DEVIATING = (1, 4)
CHANGING = (2, 5)
CHANGED = (3, 6)
STATES = 7

# A fit can make a brisk cut-in from the "wrong" side look too unlikely to react to. These weights,
# for the constant, the offset and the lateral speed, give 1% at 0.5 m/s from a lane's centre and
# 10% from 0.85 m/s. The cap keeps tracking noise from spoiling the calibration.
LEAST_CHANGING = (-8.5, 3.5, 7.5)
LEAST_CHANGING_CAP = -2.2


def chain(evidence: Evidence, model: DriverModel, step: float, steps: int) -> tuple[Floats, Floats]:
    """The probabilities [vehicle, step, state] from now on, and [vehicle, state, next state]."""
    scores = log_odds(evidence.features, np.array([model.odds[name] for name in FEATURES]))
    scores = np.maximum(scores, least_log_odds(evidence.features))
    rates = np.array([model.deviate_rate, model.return_rate, model.change_rate, model.finish_rate])
    return run_chain(scores, evidence.able, evidence.told, rates, step, steps)


@kernel
def log_odds(features: Floats, weights: Floats) -> Floats:
    """[vehicle, side, (deviating now, changing now, starting to deviate later)].

    The context that makes a deviation likely now also makes one likely to start.
    """
    scores = np.zeros((len(features), 2, 3))
    for one, side, feature in np.ndindex(features.shape):
        value = features[one, side, feature]
        scores[one, side, 0] += value * weights[feature, 0]
        scores[one, side, 1] += value * weights[feature, 1]
        scores[one, side, 2] += value * weights[feature, 0] * (feature >= FIRST_CONTEXT)
    return scores


@kernel
def least_log_odds(features: Floats) -> Floats:
    """A floor under log_odds: what brisk motion towards a line earns, whatever a fit says."""
    floor = np.full((len(features), 2, 3), -np.inf)
    for one, side in np.ndindex(len(features), 2):
        earned = 0.0
        for feature, weight in enumerate(LEAST_CHANGING):
            earned += weight * features[one, side, feature]
        floor[one, side, 1] = min(earned, LEAST_CHANGING_CAP)
    return floor


def over_the_line(state: Floats) -> Floats:
    """[..., side] the probability that the centre is across; half of a change is spent there."""
    return state[..., CHANGED] + state[..., CHANGING] / 2


@kernel
def run_chain(
    scores: Floats, able: Floats, told: Floats, rates: Floats, step: float, steps: int
) -> tuple[Floats, Floats]:
    """No state is skipped within a step, so a change always blocks both lanes for a while."""
    deviate, returns, change, finish = rates
    decides = -math.expm1(-(returns + change) * step) / (returns + change)
    finishes = -math.expm1(-finish * step)
    state, transition = (
        np.zeros((len(able), steps + 1, STATES)),
        np.zeros((len(able), STATES, STATES)),
    )
    for one in range(len(able)):
        now, matrix, total = state[one, 0], transition[one], 1.0
        matrix[KEEPING, KEEPING] = 1.0
        for side in range(2):
            deviating, changing, changed = DEVIATING[side], CHANGING[side], CHANGED[side]
            if math.isnan(told[one, side]):
                now[deviating] = able[one, side] * math.exp(min(scores[one, side, 0], 30.0))
                now[changing] = able[one, side] * math.exp(min(scores[one, side, 1], 30.0))
            elif able[one, side] > 0:
                now[changing] = told[one, side] / max(1 - told[one, 0] - told[one, 1], 1e-9)
            total += now[deviating] + now[changing]
            rate = able[one, side] * deviate * math.exp(min(scores[one, side, 2], 30.0))
            matrix[KEEPING, deviating] = -math.expm1(-2 * rate * step) / 2
            matrix[KEEPING, KEEPING] -= matrix[KEEPING, deviating]
            matrix[deviating, KEEPING], matrix[deviating, changing] = (
                decides * returns,
                decides * change,
            )
            matrix[deviating, deviating] = 1 - decides * (returns + change)
            matrix[changing, changing], matrix[changing, changed] = 1 - finishes, finishes
            matrix[changed, changed] = 1.0
        now[KEEPING] = 1.0
        for a in range(STATES):
            now[a] /= total
        for k in range(steps):
            for a in range(STATES):
                for b in range(STATES):
                    state[one, k + 1, b] += state[one, k, a] * matrix[a, b]
    return state, transition
