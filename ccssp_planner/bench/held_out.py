"""The predictor on vehicles left out of its fit, beside a logistic regression on the same split.

Each quarter of the tracks is predicted from the other three. It also times the predictor.
"""

import timeit
from typing import Any

import numpy as np
from scipy import optimize, special

from ccssp_planner.arrays import Floats
from ccssp_planner.bench.cycle import traffic
from ccssp_planner.fitting.model_fit import fit
from ccssp_planner.fitting.samples import Observed, Samples
from ccssp_planner.fitting.scoring import QUESTION, crossing_chances, lane_change_scores, score
from ccssp_planner.fitting.surprise_counts import Tally
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.evidence import gather
from ccssp_planner.prediction.forecast import forecast
from ccssp_planner.prediction.tracking.tracks import Tracks, update_tracks
from ccssp_planner.world import Road

FOLDS = 4
SCORES = ("brier_skill", "calibration_error", "warning_time")


def logistic(train: Samples, test: Samples) -> Floats:
    """From a constant, the offset and the lateral speed."""
    happened = train.crossed[:, QUESTION - 1]
    x, y = train.evidence.features[~np.isnan(happened), :3], happened[~np.isnan(happened)]
    result = optimize.minimize(lambda w: np.mean(np.logaddexp(0, x @ w) - y * (x @ w)), np.zeros(3))
    return special.expit(test.evidence.features[..., :3] @ result.x)


def milliseconds_for_50_vehicles() -> float:
    road, model = Road.straight().carriageways[0], DriverModel.load()
    tracks, _ = update_tracks(Tracks(), 0.0, traffic(0, 50).agents, road, 0.8)
    agents = traffic(0, 50, 0.1).agents

    def predict() -> None:
        _, seen = update_tracks(tracks, 0.1, agents, road, 0.8)
        forecast(seen, gather(seen, road, None, model.crossing_speed), model, 1.0, 6)

    return 1e3 * float(np.median(timeit.repeat(predict, number=1, repeat=500)))


def score_held_out(everything: Samples) -> dict[str, Any]:
    """`everything` holds the clean copies too, which only the fit uses."""
    samples = everything.originals()
    predicted = {name: np.zeros(samples.to_line.shape) for name in ("model", "logistic")}
    skills: dict[str, list[float]] = {name: [] for name in predicted}
    coverages = []
    for fold in range(FOLDS):
        left_out = samples.track % FOLDS == fold
        train = everything.subset(np.flatnonzero(everything.track % FOLDS != fold).astype(np.int32))
        test = samples.subset(np.flatnonzero(left_out).astype(np.int32))
        model = fit(Observed(train, Tally()), "")
        future = forecast(test.traffic, test.evidence, model, 1.0, QUESTION)
        predicted["model"][left_out] = crossing_chances(test, future)
        predicted["logistic"][left_out] = logistic(train.originals(), test)
        coverages.append(score(Observed(test, Tally()), model)["coverage_99"])
        for name, probabilities in predicted.items():
            skills[name].append(lane_change_scores(test, probabilities[left_out])["brier_skill"])
    result: dict[str, Any] = {}
    for name, probabilities in predicted.items():
        scores = lane_change_scores(samples, probabilities)
        result[name] = {key: scores[key] for key in SCORES} | {"skill_by_quarter": skills[name]}
    timing = milliseconds_for_50_vehicles()
    return result | {"coverage_99_by_quarter": coverages, "ms_for_50_vehicles": timing}
