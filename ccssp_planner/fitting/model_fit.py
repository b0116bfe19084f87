"""Estimates a DriverModel by maximum likelihood, through the planner's own predictor."""

import dataclasses
from typing import Any

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.errors import InputError
from ccssp_planner.extras import needs
from ccssp_planner.fitting.chain_fit import fit_chain, supported_ranges
from ccssp_planner.fitting.samples import AHEAD, Observed, Samples, at_most
from ccssp_planner.fitting.surprise_fit import fit_surprises
from ccssp_planner.prediction.assumptions import Assumptions
from ccssp_planner.prediction.driver_model import NUMBERS, PRIORS, SPEEDS, DriverModel
from ccssp_planner.prediction.evidence import KEEPS_LANE, SIDES
from ccssp_planner.prediction.features import FEATURES
from ccssp_planner.prediction.leaders import GAP
from ccssp_planner.prediction.motion import motion

with needs("fit"):
    from scipy import optimize, special

LEAST_CHANGES = 15
MOTION_SAMPLES = 3000  # of those with a leader, and as many of the others
FIRST_GUESS = {
    "acceleration_fade": 1.0,
    "spread_growth": 1.4,
    "spread_per_acceleration": 0.05,
    "tail": 6.0,
} | {name: PRIORS[name] for name in ("follow_rate", "follow_reach", "spread_per_following")}
SMOOTHNESS = 1e-3  # a speed that the data does not reach takes its neighbour's spread
PRIOR_PULL = 2e-4  # and a figure that it says nothing of keeps its first guess


def fit(observed: Observed, source: str) -> DriverModel:
    samples, originals = observed.samples, observed.samples.originals()
    if (changes := lane_changes(originals)) < LEAST_CHANGES:
        raise InputError(f"too few lane changes to fit: {changes}, and {LEAST_CHANGES} are needed")
    rng, support = np.random.default_rng(0), supported_ranges(samples)
    weights, rates = fit_chain(samples, support, rng)
    noisy, clean = (dict(zip(FEATURES, map(tuple, own), strict=True)) for own in weights.tolist())
    sideways = originals.traffic.lateral_speed[:, np.newaxis] * SIDES
    crossing_speed = np.percentile(np.append(sideways[originals.until_crossing <= 1.01], 1.0), 75)
    first_guess = DriverModel(
        source=source,
        odds=noisy,
        clean_odds=clean,
        support=support,
        surprises=fit_surprises(observed.surprises),
        follow_up_to=float(np.percentile(np.abs(originals.traffic.speed), 99)),
        spread=(0.5,) * len(SPEEDS),
        crossing_speed=float(crossing_speed.clip(*NUMBERS["crossing_speed"][:2])),
        assumptions=Assumptions(),
        **rates._asdict(),
        **FIRST_GUESS,
    )
    # Following shows only where platoons are tracked, which may be a small part of the data.
    in_platoon = np.isfinite(originals.evidence.leaders[:, KEEPS_LANE, 1, GAP])
    rows = [at_most(np.flatnonzero(own), MOTION_SAMPLES, rng) for own in (in_platoon, ~in_platoon)]
    return _fit_motion(originals.subset(np.concatenate(rows)), first_guess)


def lane_changes(samples: Samples) -> int:
    """Crossings after which the vehicle was still across at its next whole second."""
    soon = np.isfinite(samples.until_crossing) & (
        np.nan_to_num(samples.crossed[:, :2]).max(axis=1) > 0
    )
    return int((soon[:-1] & ~soon[1:]).sum() + soon[-1].sum())


def _fit_motion(samples: Samples, model: DriverModel) -> DriverModel:
    known, count = ~np.isnan(samples.travel), len(FIRST_GUESS)
    everyone = np.arange(len(known), dtype=np.int32)
    rows = everyone, np.full_like(everyone, KEEPS_LANE)
    start = np.log([*FIRST_GUESS.values(), *model.spread])

    def with_values(values: Floats) -> DriverModel:
        numbers: dict[str, Any] = dict(zip(FIRST_GUESS, np.exp(values).tolist(), strict=False))
        return dataclasses.replace(model, spread=tuple(np.exp(values[count:]).tolist()), **numbers)

    def objective(values: Floats) -> float:
        trial = with_values(values)
        predicted, tail = (
            motion(samples.traffic, samples.evidence.leaders, rows, trial, AHEAD),
            trial.tail,
        )
        scale = predicted.spread[known] * np.sqrt(tail - 2)
        error = (samples.travel - predicted.travel)[known] / scale
        loss = np.mean(np.log(scale) + (tail + 1) / 2 * np.log1p(error**2))
        penalty = SMOOTHNESS * (np.diff(values[count:]) ** 2).sum()
        penalty += PRIOR_PULL * ((values - start)[:count] ** 2).sum()
        return float(loss + special.betaln(0.5, tail / 2) + penalty)

    limits = [NUMBERS[name][:2] for name in FIRST_GUESS] + [(0.02, 5.0)] * len(SPEEDS)
    bounds, options = np.log(np.maximum(limits, 1e-4)), {"maxiter": 25, "ftol": 1e-5}
    return with_values(optimize.minimize(objective, start, bounds=bounds, options=options).x)
