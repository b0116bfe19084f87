import dataclasses
import json

import pytest
from PIL import Image
from track_files import LINES, write_tracks

from ccssp_planner.planning import Planner, PlannerConfig
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.surprises import HARDNESS, Surprises
from ccssp_planner.sim.audit.estimate import estimate, rate_of
from ccssp_planner.sim.audit.forking import forked
from ccssp_planner.sim.audit.trials import Job, audit_episode
from ccssp_planner.sim.car import CarModel
from ccssp_planner.sim.mistakes.kinds import Mistakes
from ccssp_planner.sim.simulator import Seat, Setup


@pytest.fixture
def following(tmp_path):
    """The only seat is 1.1 s behind a van, with a lorry alongside that leaves no way round."""
    return write_tracks(tmp_path / "t.csv", [(0, 0, 25, 5), (40, 0, 25, 7), (0, 1, 25, 150)], 12)


@pytest.fixture
def audit(ccssp, following, tmp_path):
    """A car whose brakes are too slow for a leader that brakes hard. It knows, and drives on."""
    hard = Surprises(braking_rate=8, braking_shares=((0.0, 1.0, 1.0),) * len(HARDNESS))
    model = dataclasses.replace(DriverModel.load(), surprises=hard)
    (tmp_path / "drivers.yaml").write_text(model.as_yaml())
    config = {"branching_drivers": 0, "driver_model": "drivers.yaml", "reaction_time": 1.4}
    config |= {"time_headway": 0, "risk_bound": 0.05, "cost_collision": 0, "cost_blind_spot": 0}
    (tmp_path / "quick.yaml").write_text(json.dumps(config))
    options = "--lane-lines", "0,12,24", "--config", tmp_path / "quick.yaml", "--workers", 1
    options += "--episodes", 3, "--seconds", 12, "--car-delay", 1.2, "--mistakes", 0
    return lambda *more: ccssp("audit", "recorded", following, *options, *more)


def test_it_catches_a_planner_whose_published_risk_is_divided_by_100(audit, monkeypatch):
    arguments = "--braking-rate", 8, "--trials", 40, "--within", 3, "--json"
    code, honest, _ = audit(*arguments)
    plan = Planner.plan

    def flattering(self, scene):
        decision = plan(self, scene)
        return dataclasses.replace(decision, risk=decision.risk / 100)

    monkeypatch.setattr(Planner, "plan", flattering)
    failed, liar, _ = audit(*arguments)
    assert (code, honest["verdict"], failed, liar["verdict"]) == (0, "consistent", 1, "understated")
    assert liar["observed_interval"] == honest["observed_interval"]
    assert liar["published_per_hour"] == pytest.approx(honest["published_per_hour"] / 100)


def test_the_worst_drive_is_saved_and_ends_as_the_trial_did(audit, ccssp, tmp_path):
    files = "--save", tmp_path / "worst", "--report", tmp_path / "a.html", "-o", tmp_path / "a.png"
    (worst, *_) = audit("--episodes", 1, "--braking-rate", 8, *files, "--json")[1]["worst"]
    cycles = ccssp("replay", worst["bag"], "--json")[1]["cycles"]
    assert (worst["kind"], worst["at_fault"]) == ("braking", True)
    assert cycles[-1]["time"] == pytest.approx(worst["time"])
    assert f"at {worst['impact_speed']:.1f} m/s" in (tmp_path / "a.html").read_text()
    assert Image.open(tmp_path / "a.png").width > 500


def test_with_too_few_events_there_is_only_an_upper_bound(audit, tmp_path):
    result = audit("--episodes", 1, "--seconds", 2, "--json")[1]
    assert result["observed_per_hour"] is None
    assert result["observed_interval"] == pytest.approx([0, 3.689 / result["hours"]], rel=1e-3)
    assert "at most" in audit("--episodes", 1, "--seconds", 2, "-o", tmp_path / "a.png")[1]


def test_the_weighted_estimate_agrees_with_the_count(following):
    """With the IDM driving, which is quick enough to count."""
    setup = Setup(
        simulator="recorded",
        scene=str(following),
        seat=Seat(0, 0.0, LINES),
        driver="idm",
        config=PlannerConfig(full_braking=3),
        car=CarModel(delay=0.4),
        mistakes=Mistakes(braking=400),
    )
    jobs = [Job(dataclasses.replace(setup, seed=seed), 7) for seed in range(100)]
    result = estimate(json.loads(json.dumps([audit_episode(job) for job in jobs])))
    assert result["counted"]["events"] > 20
    assert 1 / 1.5 < result["observed_per_hour"] / result["counted"]["per_hour"] < 1.5
    assert result["by_kind"]["no_mistake"]["events"] == 0


def test_a_collision_that_no_mistake_caused_is_counted_once(tmp_path):
    others = [(20 * place, 1, 25, 15) for place in range(-3, 4)]
    file = write_tracks(tmp_path / "t.csv", [(0, 0, 25, 5), (40, 0, 0, 7), *others], 6)
    seat = {"simulator": "recorded", "scene": str(file), "seat": Seat(0, 0.0, LINES)}
    result = audit_episode(Job(Setup(**seat, driver="idm", mistakes=Mistakes(braking=1000)), 200))
    assert result["mistakes"] and result["trials"]["braking"]  # noqa: PT018
    assert [(one["kind"], one["weight"]) for one in result["crashes"]] == [("no_mistake", 1)]


def test_forcing_mistakes_leaves_a_sumo_drive_as_it_was():
    setup = Setup(simulator="sumo", seconds=4, driver="idm", mistakes=Mistakes(braking=100))
    plain, audited = audit_episode(Job(setup, 0)), audit_episode(Job(setup, 200))
    assert audited["trials"]["braking"]
    assert (audited["km"], audited["traffic_speed"]) == (plain["km"], plain["traffic_speed"])


def test_events_of_weight_1_give_the_exact_poisson_interval():
    rate = rate_of([[1.0] * 10], [2.0], 1.0)
    assert (rate["per_hour"], *rate["interval"]) == pytest.approx((5, 2.398, 9.195), abs=1e-3)


def test_events_that_bunch_in_one_episode_count_for_less():
    spread, bunched = [[1.0] * 2] * 5, [[1.0] * 10] + [[]] * 4
    assert rate_of(spread, [1.0] * 5, 1.0)["per_hour"] == 2
    assert rate_of(bunched, [1.0] * 5, 1.0)["per_hour"] is None


def test_a_failure_in_a_fork_is_raised_with_its_traceback():
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        forked(lambda: 1 / 0)


def test_the_sweep_audits_each_bound_and_the_baseline(audit, tmp_path):
    options = "--episodes", 1, "--seconds", 1, "--idm", "--sweep", tmp_path / "s.png", "--json"
    points = audit(*options)[1]["sweep"]
    assert points["Δ = 1%"]["published_per_hour"] >= points["Δ = 0.01%"]["published_per_hour"] > 0
    assert points["baseline"]["published_per_hour"] is None
    assert Image.open(tmp_path / "s.png").width > 500
