import cmath
import dataclasses
import math

import numpy as np
import pytest

from ccssp_planner.errors import InputError
from ccssp_planner.fitting import chain_fit
from ccssp_planner.fitting.model_fit import fit
from ccssp_planner.fitting.samples import AHEAD, Observed, collect
from ccssp_planner.fitting.scoring import score
from ccssp_planner.fitting.surprise_counts import Tally
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.forecast import forecast
from ccssp_planner.prediction.intention import chain, over_the_line
from ccssp_planner.world import Road, Vehicle
from ccssp_planner.world.formats.commonroad_file import read_commonroad
from ccssp_planner.world.recording import Recording

ROAD = Road.straight(2).carriageways[0]
RATES = {"deviate_rate": 0.03, "return_rate": 0.3, "change_rate": 0.4, "finish_rate": 1.0}
SPREAD, GROWTH, TAIL = 0.4, 1.5, 5.0


def drawn_tracks(count, seed=0):
    """Drivers who follow the chain, each alone on the road, and seen once a second.

    A deviating one sits 0.9 m off centre, and a changing one just short of the line or just over.
    """
    rng, snapshots = np.random.default_rng(seed), [(float(k), []) for k in range(14)]
    decide = RATES["return_rate"] + RATES["change_rate"]
    decides, finishes = 1 - math.exp(-decide), 1 - math.exp(-RATES["finish_rate"])
    for name in range(count):
        state, lateral = "keeping", 0.0
        for time, vehicles in snapshots:
            last = lateral
            lateral = {
                "keeping": 0,
                "deviating": 0.9,
                "changing": rng.choice([1.7, 2.0]),
                "changed": 3.7,
            }[state]
            vehicles.append(
                Vehicle(str(name), 300 * name + 20 * time, lateral, 20, lateral - last, 5, 2)
            )
            draw = rng.random()
            if state == "keeping" and draw < RATES["deviate_rate"]:
                state = "deviating"
            elif state == "deviating" and draw < decides:
                state = "keeping" if draw < decides * RATES["return_rate"] / decide else "changing"
            elif state == "changing" and draw < finishes:
                state = "changed"
    return Recording(ROAD, snapshots)


@pytest.fixture(scope="module")
def samples():
    """Those before a change, with position errors drawn from a known spread."""
    everything = collect([drawn_tracks(6000)]).samples
    before = everything.subset(np.flatnonzero(everything.to_line[:, 0] > 0))
    errors = np.random.default_rng(1).standard_t(TAIL, before.travel.shape) * math.sqrt(
        1 - 2 / TAIL
    )
    return before._replace(travel=before.travel + errors * np.hypot(0.1, SPREAD * AHEAD**GROWTH))


@pytest.fixture(scope="module")
def fitted(samples):
    return fit(Observed(samples, Tally()), "drawn")


def test_recovers_the_chain_that_tracks_were_drawn_from(fitted):
    rates = {name: getattr(fitted, name) for name in RATES}
    rates["deviate_rate"] *= math.exp(fitted.odds["leftwards"][0])  # all of them change leftwards
    assert rates == pytest.approx(RATES, rel=0.2)


def test_recovers_the_spread_and_its_tails(fitted):
    assert (fitted.spread[3], fitted.spread_growth) == pytest.approx((SPREAD, GROWTH), rel=0.05)
    assert fitted.tail == pytest.approx(TAIL, rel=0.15)


def test_recovers_the_weights_that_outcomes_were_drawn_from(samples, monkeypatch):
    """Random offsets make no excursions to count, so the share that returns is given."""
    ratio = RATES["return_rate"] / RATES["change_rate"]
    monkeypatch.setattr(chain_fit, "_returns_per_change", lambda _: ratio)
    rng, truth = np.random.default_rng(2), dataclasses.replace(DriverModel.load(), **RATES)
    weights = {"constant": (-2.5, -4.5), "offset": (3.0, 4.0), "lateral_speed": (2.0, 4.0)}
    truth = dataclasses.replace(truth, odds=truth.odds | weights, support={})
    features = samples.evidence.features.copy()
    features[..., 1:] = 0
    features[..., 1:3] = rng.uniform(-0.3, 1, (len(features), 2, 2))
    evidence = samples.evidence._replace(features=features, clean=0 * samples.evidence.clean)
    p = over_the_line(chain(evidence, truth, 1.0, len(AHEAD))[0][:, 1:])
    crossed = np.where(np.isnan(samples.crossed), np.nan, rng.random(p.shape) < p)
    model = fit(Observed(samples._replace(evidence=evidence, crossed=crossed), Tally()), "")
    for name in ("constant", "offset", "lateral_speed"):
        assert model.odds[name] == pytest.approx(truth.odds[name], rel=0.35)


def test_scores_a_right_model_well_and_an_overconfident_one_badly(samples, fitted):
    observed = Observed(samples, Tally())
    right = score(observed, fitted)
    wrong = score(observed, dataclasses.replace(fitted, deviate_rate=0.5, spread=(0.1,) * 5))
    assert right["calibration_error"] < 0.01 < wrong["calibration_error"]
    assert right["brier_skill"] > wrong["brier_skill"] + 0.1
    assert right["coverage_99"] == pytest.approx(0.99, abs=0.003)
    assert wrong["coverage_99"] < 0.9


def test_a_saved_model_reads_back(samples, fitted, tmp_path):
    (tmp_path / "m.yaml").write_text(dataclasses.replace(fitted, source='a: "b"\n# c').as_yaml())
    loaded = DriverModel.load(tmp_path / "m.yaml")
    assert loaded.source == 'a: "b"\n# c'
    assert loaded.odds["offset"] == pytest.approx(fitted.odds["offset"], abs=1e-3)
    read, written = (
        forecast(samples.traffic, samples.evidence, model, 1.0, 6).motion.spread[
            : len(samples.track)
        ]
        for model in (loaded, fitted)
    )
    assert read == pytest.approx(written, rel=2e-3)
    (tmp_path / "m.yaml").write_text("version: 4\nnew_key: 1")
    with pytest.raises(InputError, match="this release reads 1 to 3, not 4"):
        DriverModel.load(tmp_path / "m.yaml")


def test_too_few_lane_changes_are_refused():
    with pytest.raises(InputError, match="too few lane changes"):
        fit(collect([drawn_tracks(10)]), "")


def test_the_default_model_is_calibrated_on_recorded_traffic(ccssp, shared, tmp_path):
    plot, lines = (
        ("--force", "-o", tmp_path / "plot.png", "--json"),
        "1.4,12.9,24.4,35.6,46.8,57.8,69.3",
    )
    ngsim = ccssp("score", shared / "data/ngsim-us101.csv", "--lane-lines", lines, *plot)[1]
    scenes = ccssp("score", shared / "data/commonroad", *plot)[1]
    assert ngsim["brier_skill"] > 0.33
    assert ngsim["calibration_error"] < 0.01
    assert 0.98 < ngsim["coverage_99"] < 0.997
    assert 1 / 1.5 < scenes["predicted_crossings"] / scenes["crossings"] < 1.5
    assert scenes["position_rms"]["5"] < 0.85 * scenes["constant_velocity"]["position_rms"]["5"]
    assert sum(band["crossings"] for band in scenes["by_speed"]) == scenes["crossings"]
    assert (
        0.3
        < scenes["surprises"]["braking"]["expected"] / scenes["surprises"]["braking"]["seen"]
        < 3
    )


def test_the_default_model_beats_constant_velocity_on_a_motorway(ccssp, shared):
    file, lines = shared / "data/a39-north.csv", "0,12.37,24.74"
    model = ccssp("score", file, "--lane-lines", lines, "--json")[1]
    assert model["brier_skill"] >= 0.7
    assert model["calibration_error"] <= 0.01
    assert model["warning_time"] >= model["constant_velocity"]["warning_time"]
    assert model["position_rms"]["5"] < 1.05 * model["constant_velocity"]["position_rms"]["5"]


def test_headings_that_are_two_degrees_off_predict_few_more_lane_changes(shared):
    def turned(vehicle, angle):
        velocity = complex(vehicle.vx, vehicle.vy) * cmath.rect(1, angle)
        return dataclasses.replace(vehicle, vx=velocity.real, vy=velocity.imag)

    def predicted(degrees):
        angle = math.radians(degrees)
        snapshots = [(t, [turned(v, angle) for v in seen]) for t, seen in scene.snapshots]
        observed = collect([Recording(scene.road.carriageways[0], snapshots)])
        return score(observed, DriverModel.load())["predicted_crossings"]

    scene = read_commonroad(shared / "data/commonroad/USA_US101-13_1_T-1.xml")
    assert max(predicted(2), predicted(-2)) < 1.5 * predicted(0)


def test_scores_a_bag_with_its_road(ccssp, shared, tmp_path):
    folder = shared / "data/bags/us101-13"
    assert "needs --road" in ccssp("score", folder / "autoware", "-o", tmp_path / "plot.png")[2]
    options = "--road", folder / "road.yaml", "-o", tmp_path / "plot.png", "--json"
    assert ccssp("score", folder / "autoware", *options)[1]["coverage_99"] > 0.97
