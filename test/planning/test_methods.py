import pytest
from scenes import car, decide, scene, solved

from ccssp_planner.planning import Maneuver, Status

SMALL = {
    "horizon": 3,
    "branching_drivers": 1,
    "gap": 0,
    "max_passes": 10_000,
    "cost_collision": 0,
    "cost_headway": 0,
}


def test_the_papers_ilp_agrees_with_auto_on_the_planners_own_problem(monkeypatch):
    situation, values = scene(car("drifter", 16, 0.8, 21, sideways=-0.3)), {}
    for name, settings in {"auto": {}, "ilp": {"method": "ilp"}, "free": {"risk_bound": 1}}.items():
        decision, _, choice = solved(
            monkeypatch, situation, 2, **SMALL | {"risk_bound": 0.001} | settings
        )
        assert decision.status is Status.OK
        values[name] = choice.first_totals[choice.action, 0]
    assert values["ilp"] == pytest.approx(values["auto"], rel=1e-6)
    assert values["auto"] > 1.01 * values["free"]


def test_the_comfort_bound_trades_progress_for_gentler_braking():
    situation = scene(car("slow", 72, 0, 14))
    free = decide(situation, lanes=1, harsh_limit=0, harsh_probability=1, cost_slow_down=0)
    gentle = decide(situation, lanes=1, harsh_limit=0, harsh_probability=0.1, cost_slow_down=0)
    assert free.harsh_risk > 0.1 >= gentle.harsh_risk
    assert (gentle.status, gentle.maneuver) == (Status.OK, Maneuver.SLOW_DOWN)


def test_safety_wins_over_comfort_and_says_so():
    decision = decide(scene(car("stopped", 75, 0, 0)), lanes=1, harsh_limit=0)
    assert decision.risk <= decision.risk_bound
    assert (decision.status, decision.maneuver) == (Status.OVER_BUDGET, Maneuver.BRAKE)
    assert "comfort" in decision.reason
