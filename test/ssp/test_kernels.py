import numpy as np
import pytest
from small_problems import random_problem

from ccssp_planner.ssp.decomposition import polishing
from ccssp_planner.ssp.decomposition.flows import follow
from ccssp_planner.ssp.decomposition.pricing import cheapest_choice, cheapest_start
from ccssp_planner.ssp.evaluation import as_weights, policy_totals
from ccssp_planner.ssp.expansion import expand


def graph_with_modes(seed, modes=3):
    rng = np.random.default_rng(seed)
    graph = expand(random_problem(seed, risks=2, costs=1)).graph
    shape = (modes, graph.value.shape[1])
    return graph._replace(
        mode_transition=rng.dirichlet(np.ones(modes), (len(graph.mode_transition), modes)),
        value=rng.random(shape),
        risk=rng.random((2, *shape)) ** 3,
        cost=rng.random((1, *shape)),
    )


def plain_pass(graph, prices):
    """The relaxation, written as the recursion that defines it."""
    memo = {}

    def best(layer, node, mode, failed):
        if (key := (node, mode, failed)) not in memo:
            actions = range(graph.action_start[node], graph.action_start[node + 1])
            memo[key] = min(cost(layer, action, mode, failed) for action in actions)
        return memo[key]

    def cost(layer, action, mode, failed):
        total = graph.value[mode, action] + prices[2] * graph.cost[0, mode, action]
        for now in np.ndindex(2, 2):
            risk = graph.risk[:, mode, action]
            after = tuple(np.maximum(failed, now).tolist())
            later = sum(
                graph.probability[edge]
                * p
                * best(
                    layer + 1, graph.layer_start[layer + 1] + graph.successor[edge], other, after
                )
                for edge in range(graph.edge_start[action], graph.edge_start[action + 1])
                for other, p in enumerate(graph.mode_transition[layer, mode])
            )
            total += np.where(now, risk, 1 - risk).prod() * (
                later + prices[:2] @ np.subtract(after, failed)
            )
        return total

    return best(0, 0, 0, (0, 0))


@pytest.mark.parametrize("seed", range(5))
def test_the_compiled_pass_matches_the_plain_recursion(seed):
    graph, prices = graph_with_modes(seed), np.array([2.0, 0.7, 0.3])
    found = cheapest_choice(graph, np.ones(graph.value.shape, bool), 1.0, prices)
    assert found.least == pytest.approx(plain_pass(graph, prices))
    assert follow(graph, found.choice).totals @ [1, *prices] == pytest.approx(found.least)


@pytest.mark.parametrize("seed", range(5))
def test_redoing_the_first_layers_equals_a_whole_pass(seed):
    graph, free = graph_with_modes(seed), np.zeros(3)
    allowed = np.ones(graph.value.shape, bool)
    unpriced = cheapest_choice(graph, allowed, 1.0, free)
    early = slice(graph.action_start[graph.layer_start[2]])
    allowed[:, early] = np.isin(np.arange(early.stop), graph.action_start)
    redone, whole = (
        cheapest_start(graph, allowed, 2, unpriced),
        cheapest_choice(graph, allowed, 1.0, free),
    )
    assert redone.least == whole.least
    assert (redone.choice == whole.choice).all()


@pytest.mark.parametrize("seed", range(5))
def test_a_sweep_keeps_its_totals_equal_to_the_exact_recursion(seed):
    graph = graph_with_modes(seed)
    policy = np.tile(graph.action_start[:-1], (3, 1))
    totals = follow(graph, policy[np.newaxis]).totals
    before = totals.copy()
    assert before == pytest.approx(policy_totals(graph, as_weights(graph, policy)))
    polishing.sweep(graph, np.ones(graph.value.shape, bool), policy, totals, np.ones(3), np.ones(3))
    assert totals.sum() < before.sum()
    assert totals == pytest.approx(policy_totals(graph, as_weights(graph, policy)))
