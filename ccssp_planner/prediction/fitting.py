"""Estimates a DriverModel by maximum likelihood, through the planner's own predictor."""

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.errors import InputError
from ccssp_planner.extras import needs
from ccssp_planner.prediction.driver_model import NUMBERS, SPEEDS, DriverModel
from ccssp_planner.prediction.evidence import FEATURES, FIRST_CONTEXT, SIDES
from ccssp_planner.prediction.forecast import motion
from ccssp_planner.prediction.intention import least_log_odds, log_odds, over_the_line, run_chain
from ccssp_planner.prediction.samples import AHEAD, Samples

with needs("fit"):
    from scipy import optimize, special

LEAST_CHANGES = 15
UNEVENTFUL_SAMPLES = 6000  # drawn from the many without a crossing, and weighted up
MOTION_SAMPLES = 8000
HORIZON_WEIGHTS = np.array([0.15, 0.2, 0.45, 0.1, 0.05, 0.05])  # of AHEAD; their outcomes overlap
RIDGE = 0.04  # pulls weights that the data says little about towards 0
DEVIATION = 0.45  # of the way from a lane's centre to its line
NUDGE = 1e-5  # for finite differences
RATES = ("deviate_rate", "return_rate", "change_rate", "finish_rate")
FREE_RATES = ("deviate_rate", "change_rate", "finish_rate")
SHAPE = ("acceleration_fade", "spread_growth", "spread_per_acceleration", "tail")


def fit(samples: Samples, source: str) -> DriverModel:
    if (changes := lane_changes(samples)) < LEAST_CHANGES:
        raise InputError(f"too few lane changes to fit: {changes}, and {LEAST_CHANGES} are needed")
    rng = np.random.default_rng(0)
    weights, rates = _fit_chain(samples, rng)
    crossing = (samples.traffic.lateral_speed[:, np.newaxis] * SIDES)[
        samples.until_crossing <= 1.01
    ]
    first_guess = DriverModel(
        source=source,
        odds=dict(zip(FEATURES, map(tuple, weights.tolist()), strict=True)),
        spread=(0.5,) * len(SPEEDS),
        crossing_speed=float(
            np.percentile(np.append(crossing, 1.0), 75).clip(*NUMBERS["crossing_speed"][:2])
        ),
        **dict(zip((*RATES, *SHAPE), [*rates.tolist(), 1.0, 1.4, 0.05, 6.0], strict=True)),
    )
    return _fit_motion(
        samples.subset(_some(np.arange(len(samples.track)), MOTION_SAMPLES, rng)), first_guess
    )


def lane_changes(samples: Samples) -> int:
    """Crossings after which the vehicle was still across at its next whole second."""
    soon = np.isfinite(samples.until_crossing) & (
        np.nan_to_num(samples.crossed[:, :2]).max(axis=1) > 0
    )
    return int((soon[:-1] & ~soon[1:]).sum() + soon[-1].sum())


def _returns_per_change(samples: Samples) -> float:
    """How many excursions beyond DEVIATION come back for each one that crosses the line.

    Crossings alone cannot tell a driver who deviates and returns from one who never deviated.
    """
    outcomes = [1, 1]  # returns, changes; one of each keeps the ratio finite
    offsets = samples.evidence.features[..., list(FEATURES).index("offset")]
    for offset, until in zip(offsets.T.tolist(), samples.until_crossing.T.tolist(), strict=True):
        centred = deviating = False
        for row, is_new in enumerate(np.diff(samples.track, prepend=-1).tolist()):
            centred, deviating = centred and not is_new, deviating and not is_new
            if offset[row] < DEVIATION / 2:
                outcomes[0] += deviating
                centred, deviating = True, False
            deviating |= centred and offset[row] > DEVIATION
            if deviating and until[row] <= 1.01:
                outcomes[1] += 1
                centred = deviating = False
    return outcomes[0] / outcomes[1]


def _fit_chain(samples: Samples, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The likelihood is that of being over each line 1 to 6 s later; the states stay hidden."""
    eventful = (samples.crossed == 1).any(axis=(1, 2)) | (samples.to_line < 0.8).any(axis=1)
    groups = [np.flatnonzero(eventful), np.flatnonzero(~eventful)]
    drawn = [_some(group, UNEVENTFUL_SAMPLES, rng) for group in groups]
    share = np.concatenate(
        [np.full(len(d), len(g) / max(len(d), 1)) for g, d in zip(groups, drawn, strict=True)]
    )
    used = samples.subset(np.concatenate(drawn))
    features, able, _, told = used.evidence
    counts = (
        share[:, np.newaxis, np.newaxis] * HORIZON_WEIGHTS[:, np.newaxis] * ~np.isnan(used.crossed)
    )
    counts, crossed = counts * (able > 0)[:, np.newaxis], used.crossed == 1
    penalised = RIDGE * (np.arange(len(FEATURES)) > 0)[:, np.newaxis]

    floor = least_log_odds(features)
    returns = _returns_per_change(samples)

    def all_rates(log_rates: Floats) -> Floats:
        deviate, change, finish = np.exp(log_rates)
        return np.array(
            [deviate, np.clip(returns * change, *NUMBERS["return_rate"][:2]), change, finish]
        )

    def losses(scores: Floats, log_rates: Floats) -> Floats:
        state, _ = run_chain(
            np.maximum(scores, floor), able, told, all_rates(log_rates), 1.0, len(AHEAD)
        )
        p = over_the_line(state[:, 1:])
        return -np.einsum("oks,oks->o", counts, np.log(np.where(crossed, p, 1 - p) + 1e-9))

    def objective(values: Floats) -> tuple[float, Floats]:
        weights, log_rates = values[:-3].reshape(-1, 2), values[-3:]
        scores = log_odds(features, weights)
        base = losses(scores, log_rates)
        # A sample's loss depends on its own six scores only, so one nudge serves all samples.
        slopes = np.array(
            [losses(scores + n.reshape(2, 3), log_rates) - base for n in NUDGE * np.eye(6)]
        )
        by_weight = features.reshape(-1, len(FEATURES)).T @ slopes.T.reshape(-1, 3) / NUDGE
        by_weight[FIRST_CONTEXT:, 0] += by_weight[FIRST_CONTEXT:, 2]
        by_rate = [(losses(scores, log_rates + n) - base).sum() / NUDGE for n in NUDGE * np.eye(3)]
        gradient = by_weight[:, :2] + 2 * penalised * weights
        return base.sum() + (penalised * weights**2).sum(), np.append(gradient, by_rate)

    start = np.zeros((len(FEATURES), 2))
    start[:3] = [[-4, -7], [3, 5], [2, 5]]
    result = optimize.minimize(
        objective,
        np.append(start, np.log([0.02, 0.3, 1.0])),
        jac=True,
        method="L-BFGS-B",
        bounds=[(-40, 40)] * start.size + [np.log(NUMBERS[name][:2]) for name in FREE_RATES],
        options={"maxiter": 120, "maxcor": 30, "ftol": 1e-7},
    )
    return result.x[:-3].reshape(-1, 2), all_rates(result.x[-3:])


def _fit_motion(samples: Samples, model: DriverModel) -> DriverModel:
    known = ~np.isnan(samples.travel)

    def with_values(values: Floats) -> DriverModel:
        shape = dict(zip(SHAPE, np.exp(values[: len(SHAPE)]).tolist(), strict=True))
        return dataclasses.replace(
            model, spread=tuple(np.exp(values[len(SHAPE) :]).tolist()), **shape
        )

    def objective(values: Floats) -> float:
        trial = with_values(values)
        predicted, tail = motion(samples.traffic, trial, AHEAD), trial.tail
        scale = predicted.spread[known] * np.sqrt(tail - 2)
        error = (samples.travel - predicted.travel)[known] / scale
        loss = np.mean(np.log(scale) + (tail + 1) / 2 * np.log1p(error**2)) + special.betaln(
            0.5, tail / 2
        )
        # A speed that the data does not reach takes its neighbour's spread.
        return float(loss + 1e-3 * (np.diff(values[len(SHAPE) :]) ** 2).sum())

    limits = [NUMBERS[name][:2] for name in SHAPE] + [(0.02, 5.0)] * len(SPEEDS)
    start = np.log([*(getattr(model, name) for name in SHAPE), *model.spread])
    return with_values(
        optimize.minimize(objective, start, bounds=np.log(np.maximum(limits, 1e-4))).x
    )


def _some(rows: NDArray[Any], most: int, rng: np.random.Generator) -> Indices:
    return rows if len(rows) <= most else np.sort(rng.choice(rows, most, replace=False))
