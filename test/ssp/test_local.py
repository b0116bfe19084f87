import math
import random

import numpy as np
import pytest

from ccssp_planner.ssp import Action, Problem, benchmarks
from ccssp_planner.ssp.decomposition import search
from ccssp_planner.ssp.decomposition.flows import follow
from ccssp_planner.ssp.decomposition.local.bounding import Goal, blank_tables, relax
from ccssp_planner.ssp.decomposition.local.cone import cone_above, network_of
from ccssp_planner.ssp.decomposition.local.ladder import Ladder
from ccssp_planner.ssp.decomposition.local.splitter import LocalSplitter
from ccssp_planner.ssp.decomposition.pricing import cheapest_choice
from ccssp_planner.ssp.expansion import expand
from ccssp_planner.ssp.graph import node_of_action, usable_actions
from ccssp_planner.ssp.methods import run_method
from ccssp_planner.ssp.outcome import Effort, relative_gap

RUNG = 20.0  # a price


def tangled(seed, scale=1.0):
    """Too large to enumerate, with paths that merge, and a bound between safest and cheapest."""
    rng, states = random.Random(seed), range(7)
    risks = [0.0, *(scale * rng.choice([0, 0, 0.05, 0.3, 1]) for _ in states[1:])]

    def action():
        p = rng.choice([0.1, 0.4, 1e-4, 1.0])
        successors = dict(zip(rng.sample(states, 2), (p, 1 - p), strict=True))
        return Action(rng.uniform(-2, 9), successors)

    actions = [{name: action() for name in "xyz"} for _ in states]
    problem = Problem(
        initial=0,
        horizon=6,
        actions=actions.__getitem__,
        risk=lambda state: {"r": risks[state]},
        risk_bounds={"r": 1.0},
    )
    graph = expand(problem).graph
    most, least = (
        follow(graph, cheapest_choice(graph, usable_actions(graph), *aim).choice).totals[1]
        for aim in ((1.0, np.zeros(1)), (0.0, np.ones(1)))
    )
    return graph._replace(bounds=np.array([least + rng.uniform(0.1, 0.9) * (most - least)]))


def local_and_whole_bounds(seed, price, busy_share, reprice=False):
    """With some actions forbidden, which may leave dead ends; both at the local bound's price."""
    graph, rng = tangled(seed), np.random.default_rng(seed)
    usable, network = usable_actions(graph), network_of(graph)
    allowed = usable & (rng.random(usable.shape) > 0.2)
    tips = np.unique(node_of_action(graph)[~allowed[0]])
    cone = cone_above(network, tips, rng.random(graph.layer_start[-1]) < busy_share)
    rungs, limit = Ladder(graph, usable, RUNG).rungs, float(graph.bounds[0])
    goal = Goal(limit, cutoff=math.inf, tolerance=0.0)
    local = relax(network, rungs, cone, allowed[0], price, goal, blank_tables(network), reprice)
    whole = cheapest_choice(graph, allowed, 1.0, np.array([local.price]))
    return local.bound, whole.least - local.price * limit


@pytest.mark.parametrize("price", [0.0, RUNG])
def test_on_a_rung_the_full_cone_gives_the_bound_of_a_whole_pass(price):
    for seed in range(20):
        local, whole = local_and_whole_bounds(seed, price, busy_share=1.0)
        assert local == pytest.approx(whole), seed


@pytest.mark.parametrize("reprice", [False, True])
@pytest.mark.parametrize("price", [0.3 * RUNG, 1.4 * RUNG, 1e3 * RUNG])
def test_neither_a_chord_nor_a_thin_cone_overstates_the_bound(price, reprice):
    for seed in range(20):
        local, whole = local_and_whole_bounds(seed, price, busy_share=0.5, reprice=reprice)
        assert local <= whole + 1e-9, seed


@pytest.mark.parametrize("scale", [1.0, 1e-8])
def test_splitting_locally_finds_the_same_optimum_as_whole_passes(scale, monkeypatch):
    graphs, splitters = [tangled(seed, scale) for seed in range(30)], []

    def counted(*arguments):
        splitters.append(LocalSplitter(*arguments))
        return splitters[-1]

    monkeypatch.setattr(search, "LocalSplitter", counted)
    local = [run_method("auto", graph, Effort()) for graph in graphs]
    assert len(splitters) >= 10
    monkeypatch.setattr(search, "can_split_locally", lambda _: False)
    for graph, outcome in zip(graphs, local, strict=True):
        value, risk = follow(graph, outcome.policy[np.newaxis]).totals
        assert value == pytest.approx(run_method("auto", graph, Effort()).bound, rel=1e-8)
        assert risk <= graph.bounds[0] * (1 + 1e-11)


def test_a_search_with_a_cycles_few_passes_does_not_prepare_to_split_locally(monkeypatch):
    monkeypatch.setattr(search, "LocalSplitter", lambda *_: pytest.fail("it made a ladder"))
    outcomes = [run_method("auto", tangled(seed), Effort(passes=20)) for seed in range(10)]
    assert any(outcome.policy is not None for outcome in outcomes)


def test_proves_a_tight_gap_where_failed_runs_disagree_in_many_states():
    graph = expand(benchmarks.grid(35, 0.05, seed=8)).graph
    outcome = run_method("auto", graph, Effort(gap=1e-3, passes=400))
    assert relative_gap(follow(graph, outcome.policy[np.newaxis]).totals[0], outcome.bound) <= 1e-3
