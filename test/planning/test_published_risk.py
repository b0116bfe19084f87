"""The solver's risk is that of the model. test_real_boxes.py checks the model itself."""

import dataclasses

import numpy as np
import pytest
from scenes import car, decide, random_scene, scene, solved

from ccssp_planner.planning import Planner, PlannerConfig
from ccssp_planner.world import Road, Scene, Vehicle

RUNS = 200_000
CARELESS = {"cost_collision": 0, "cost_headway": 0, "risk_bound": 0.1}


def risky_scene(seed):
    ego = random_scene(seed).ego
    leader = Vehicle("leader", 8 + ego.vx / 3, ego.y, ego.vx + 2, 0, 5, 2)
    return Scene(0, dataclasses.replace(ego, vx=ego.vx + 5), (leader, *random_scene(seed).agents))


def sampled_failures(graph, policy, rng):
    """Play the policy through the model, drawing the drivers' choices and the failures."""
    mode, node, failed = np.zeros(RUNS, int), np.zeros(RUNS, int), np.zeros(RUNS, bool)
    for layer in range(len(graph.layer_start) - 1):
        action = policy[mode, node]
        failed |= rng.random(RUNS) < graph.risk[0, mode, action]
        if layer + 2 < len(graph.layer_start):
            node = graph.layer_start[layer + 1] + graph.successor[action]
            thresholds = graph.mode_transition[layer].cumsum(axis=1)[mode]
            mode = (rng.random((RUNS, 1)) > thresholds[:, :-1]).sum(axis=1)
    return failed.mean()


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 5, 6, 7])
def test_a_monte_carlo_run_of_the_policy_agrees_with_the_published_risk(monkeypatch, seed):
    decision, model, choice = solved(monkeypatch, risky_scene(seed), **CARELESS)
    assert decision.risk > 0.001
    assert model.graph.mode_transition[1:-1].sum(axis=2) == pytest.approx(1)
    sampled = sampled_failures(model.graph, choice.policy, np.random.default_rng(seed))
    error = np.sqrt(decision.risk * (1 - decision.risk) / RUNS)
    assert sampled == pytest.approx(decision.risk, abs=4 * error + 1e-9)


def test_the_risk_is_traced_to_the_vehicle_that_causes_it():
    situation = scene(car("far", 150, 2, 25), car("leader", 30, 0, 22), car("behind", -40, 0, 25))
    decision = decide(situation, cost_left_lane=1e5, **CARELESS)
    shares = {source.id: source.risk for source in decision.risk_sources}
    assert shares["leader"] == pytest.approx(decision.risk, rel=0.06)
    assert shares.get("far", 0) + shares.get("behind", 0) < decision.risk / 100


def test_braking_that_has_only_just_been_asked_for_is_not_counted_as_done():
    """A car that answers 1.4 s late has not slowed yet, so the risk cannot have fallen by much."""
    config = PlannerConfig(reaction_time=1.4, risk_bound=0.05, cost_collision=0)
    planner = Planner(Road.straight(1), config)
    first, second = (planner.plan(scene(car("leader", 30, 0, 25), time=time)) for time in (0, 0.1))
    assert first.acceleration < -1
    assert first.risk / 5 < second.risk < first.risk
