"""How well a DriverModel predicts recorded traffic, beside a constant-velocity forecast."""

import itertools
from typing import Any

import numpy as np

from ccssp_planner.arrays import Flags, Floats
from ccssp_planner.errors import InputError
from ccssp_planner.fitting.samples import AHEAD, Observed, Samples
from ccssp_planner.fitting.surprise_counts import Tally
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.evidence import SIDES
from ccssp_planner.prediction.forecast import Forecast, forecast
from ccssp_planner.prediction.intention import over_the_line
from ccssp_planner.prediction.motion import ERROR_RANGE, error_distribution

QUESTION = 3  # [s] will the centre be over the line by then?
BINS = 10
SPEED_BANDS = (0, 5, 10, 20, 30, 150)  # [m/s]
ALARM = 0.5  # probability from which a prediction counts as a warning


def score(observed: Observed, model: DriverModel) -> dict[str, Any]:
    samples = observed.samples
    if np.isnan(samples.crossed[:, QUESTION - 1]).all():
        raise InputError(f"no track has a lane beside it and lasts {QUESTION} s")
    future = forecast(samples.traffic, samples.evidence, model, 1.0, len(AHEAD))
    travel, least, spread, _ = (column[: len(samples.track), 1:] for column in future.motion)
    distribution = error_distribution(model.tail)
    z = np.interp(0.995, distribution, np.linspace(-ERROR_RANGE, ERROR_RANGE, len(distribution)))
    lowest = np.maximum(travel - z * spread, least)
    inside = (samples.travel >= lowest) & (samples.travel <= travel + z * spread)

    steady, predicted = _crosses_if_steady(samples), crossing_chances(samples, future)
    return {
        **lane_change_scores(samples, predicted),
        "by_speed": _by_speed(samples, predicted),
        "surprises": _surprises(observed.surprises, model),
        "coverage_99": float(inside[~np.isnan(samples.travel)].mean()),
        "position_rms": _rms(samples, travel),
        "constant_velocity": {
            **lane_change_scores(samples, steady.astype(float)),
            "position_rms": _rms(samples, samples.traffic.speed[:, np.newaxis] * AHEAD),
        },
    }


def crossing_chances(samples: Samples, future: Forecast) -> Floats:
    """[sample, side] of being over the line at QUESTION, for a forecast in steps of a second."""
    carries_on = future.carries_on[:, np.newaxis]
    by_chain = over_the_line(future.state[:, QUESTION])
    return (1 - carries_on) * by_chain + carries_on * _crosses_if_steady(samples)


def _crosses_if_steady(samples: Samples) -> Flags:
    return samples.traffic.lateral_speed[:, np.newaxis] * SIDES * QUESTION > samples.to_line


def lane_change_scores(samples: Samples, predicted: Floats) -> dict[str, Any]:
    """For the probabilities predicted[sample, side]."""
    asked = ~np.isnan(samples.crossed[:, QUESTION - 1])
    p, happened = predicted[asked], samples.crossed[:, QUESTION - 1][asked]
    bins = np.minimum(p * BINS, BINS - 1).astype(int)
    counts, said, seen = (np.bincount(bins, weights, BINS) for weights in (None, p, happened))
    variance = happened.var()  # the Brier score of the base rate
    return {
        "samples": len(p),
        "brier_skill": float(1 - np.mean((p - happened) ** 2) / variance) if variance else None,
        "calibration_error": float(np.abs(said - seen).sum() / len(p)),
        "predicted_crossings": float(p.sum()),
        "crossings": int(happened.sum()),
        "warning_time": _warning_time(samples, predicted >= ALARM),
        "reliability": [
            {"samples": int(n), "predicted": float(a / n), "observed": float(b / n)}
            for n, a, b in zip(counts, said, seen, strict=True)
            if n
        ],
    }


def _by_speed(samples: Samples, predicted: Floats) -> list[dict[str, Any]]:
    keys, bands = ("samples", "predicted_crossings", "crossings", "calibration_error"), []
    asked = ~np.isnan(samples.crossed[:, QUESTION - 1]).all(axis=1)
    speed = np.abs(samples.traffic.speed)
    for low, high in itertools.pairwise(SPEED_BANDS):
        if len(rows := np.flatnonzero(asked & (speed >= low) & (speed < high)).astype(np.int32)):
            scores = lane_change_scores(samples.subset(rows), predicted[rows])
            bands.append({"speeds": [low, high]} | {key: scores[key] for key in keys})
    return bands


def _surprises(tally: Tally, model: DriverModel) -> dict[str, dict[str, float]]:
    return {
        name.removesuffix("_rate"): {
            "hours": hours,
            "expected": hours * getattr(model.surprises, name),
            "seen": tally.events[name],
        }
        for name, hours in tally.hours.items()
    }


def _warning_time(samples: Samples, alarmed: Any) -> float | None:
    """The mean time [s] for which the alarm had been on, unbroken, when a line was crossed."""
    times = []
    for until, alarm in zip(samples.until_crossing.T, alarmed.T, strict=True):
        approaches = np.r_[(np.diff(samples.track) == 0) & (until[1:] < until[:-1]), False]
        approaches &= np.isfinite(until)
        for last in np.flatnonzero((until < 1.0) & ~approaches):
            first = last
            while first > 0 and approaches[first - 1] and alarm[first - 1]:
                first -= 1
            times.append(until[first] if alarm[last] else 0.0)
    return float(np.mean(times)) if times else None


def _rms(samples: Samples, travel: Floats) -> dict[str, float | None]:
    """[m] by seconds ahead."""
    errors = {f"{k}": (samples.travel - travel)[:, k - 1] for k in range(1, len(AHEAD) + 1)}
    known = {ahead: error[~np.isnan(error)] for ahead, error in errors.items()}
    return {ahead: float(np.sqrt(np.mean(e**2))) if len(e) else None for ahead, e in known.items()}
