"""Each driver as a Markov chain: keep the lane, deviate to one side, then change or return."""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.evidence import Evidence
from ccssp_planner.prediction.features import FIRST_CONTEXT, LATERAL_SPEED, OFFSET, STEERING

# The chain's states. A pair holds the one for the left, then the one for the right.
KEEPING = 0
DEVIATING = (1, 4)
CHANGING = (2, 5)
CHANGED = (3, 6)
STATES = 7
MOVES_OVER = np.eye(STATES)[:, CHANGING] + np.eye(STATES)[:, CHANGED]  # [state, side] 1 or 0

# A fit can make a brisk cut-in from the "wrong" side look too unlikely to react to. These weights,
# for the constant, the offset and the lateral speed, give 1% at 0.5 m/s from a lane's centre and
# 10% from 0.85 m/s. For a crawling vehicle on a clean track, its steering counts as lateral speed.
LEAST_CHANGING = (-8.5, 3.5, 7.5)
LEAST_CHANGING_CAP = (-2.2, 1.0)  # for a noisy track, where it is often noise, and a clean one
MOST_LOG_ODDS = 500.0  # only against overflow; two scores that both reach it count alike
BY_UNBRAKED = 1.0  # [s^2/m] log-odds of a change; one who does not brake means to go round


class Rates(NamedTuple):
    """The DriverModel's numbers of the same names."""

    deviate_rate: float
    clean_deviate_share: float
    return_rate: float
    change_rate: float
    finish_rate: float


def chain(evidence: Evidence, model: DriverModel, step: float, steps: int) -> tuple[Floats, Floats]:
    """The probabilities [vehicle, step, state] from now on, and [vehicle, state, next state]."""
    least, most = model.limits
    scores = log_odds(
        np.minimum(np.maximum(evidence.features, least), most), evidence.clean, model.weights
    )
    _revise(scores, evidence, math.log(model.signal_odds))
    rates = Rates._make(float(getattr(model, name)) for name in Rates._fields)
    return run_chain(scores, evidence, rates, step, steps)


@kernel
def log_odds(features: Floats, clean: Floats, weights: Floats) -> Floats:
    """[vehicle, side, (deviating now, changing now, starting to deviate later)].

    The context that makes a deviation likely now also makes one likely to start.
    """
    scores = np.zeros((len(features), 2, 3))
    for one, side, feature in np.ndindex(features.shape):
        for state in range(2):
            noisy, when_clean = weights[0, feature, state], weights[1, feature, state]
            part = features[one, side, feature] * (noisy + clean[one] * (when_clean - noisy))
            scores[one, side, state] += part
            if state == 0 and feature >= FIRST_CONTEXT:
                scores[one, side, 2] += part
    return scores


@kernel
def _revise(scores: Floats, evidence: Evidence, by_signal: float) -> None:
    """Add what no fit has seen enough of: brisk motion, a signal, and braking that is not done."""
    features, clean = evidence.features, evidence.clean
    constant, by_offset, by_speed = LEAST_CHANGING
    noisy_cap, clean_cap = LEAST_CHANGING_CAP
    for one, side in np.ndindex(len(features), 2):
        own = features[one, side]
        speed = own[LATERAL_SPEED] + clean[one] * own[STEERING]
        earned = constant + by_offset * own[OFFSET] + by_speed * speed
        floor = min(earned, noisy_cap + clean[one] * (clean_cap - noisy_cap))
        scores[one, side, 1] = max(scores[one, side, 1], floor)
        scores[one, side, 1] += BY_UNBRAKED * evidence.unbraked[one, side]
        for score in range(3):
            scores[one, side, score] += by_signal * evidence.signals[one, side]


def over_the_line(state: Floats) -> Floats:
    """[..., side] the probability that the centre is across; half of a change is spent there."""
    return state[..., CHANGED] + state[..., CHANGING] / 2


@kernel
def run_chain(
    scores: Floats, evidence: Evidence, rates: Rates, step: float, steps: int
) -> tuple[Floats, Floats]:
    """No state is skipped within a step, so a change always blocks both lanes for a while."""
    able, told = evidence.able, evidence.told
    returns, change, finish = rates.return_rate, rates.change_rate, rates.finish_rate
    decides = -math.expm1(-(returns + change) * step) / (returns + change)
    finishes = -math.expm1(-finish * step)
    state = np.zeros((len(able), steps + 1, STATES))
    transition = np.zeros((len(able), STATES, STATES))
    for one in range(len(able)):
        now, matrix, total = state[one, 0], transition[one], 1.0
        matrix[KEEPING, KEEPING] = 1.0
        deviate = rates.deviate_rate * rates.clean_deviate_share ** evidence.clean[one]
        for side in range(2):
            deviating, changing, changed = DEVIATING[side], CHANGING[side], CHANGED[side]
            if math.isnan(told[one, side]):
                now[deviating] = able[one, side] * _odds(scores[one, side, 0])
                now[changing] = able[one, side] * _odds(scores[one, side, 1])
            elif able[one, side] > 0:
                now[changing] = told[one, side] / max(1 - told[one, 0] - told[one, 1], 1e-9)
            total += now[deviating] + now[changing]
            rate = able[one, side] * deviate * _odds(scores[one, side, 2])
            matrix[KEEPING, deviating] = -math.expm1(-2 * rate * step) / 2
            matrix[KEEPING, KEEPING] -= matrix[KEEPING, deviating]
            matrix[deviating, KEEPING] = decides * returns
            matrix[deviating, changing] = decides * change
            matrix[deviating, deviating] = 1 - decides * (returns + change)
            matrix[changing, changing], matrix[changing, changed] = 1 - finishes, finishes
            matrix[changed, changed] = 1.0
        now[KEEPING] = 1.0
        for a in range(STATES):
            now[a] /= total
        carry_forward(state[one], matrix)
    return state, transition


@kernel
def carry_forward(state: Floats, transition: Floats) -> None:
    """Fill in state[step, state] from its first step."""
    for step in range(len(state) - 1):
        for later in range(STATES):
            total = 0.0
            for earlier in range(STATES):
                total += state[step, earlier] * transition[earlier, later]
            state[step + 1, later] = total


@kernel
def _odds(score: float) -> float:
    return math.exp(min(score, MOST_LOG_ODDS))
