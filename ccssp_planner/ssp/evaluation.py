"""Exact evaluation of a policy: the paper's Lemma 1."""

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import inlined, kernel
from ccssp_planner.ssp.graph import Graph, mix_modes


def as_weights(graph: Graph, policy: Indices) -> Floats:
    """A deterministic policy[mode, node] as the probabilities [mode, action]."""
    weights = np.zeros(graph.value.shape)
    np.put_along_axis(weights, policy, 1.0, axis=1)
    return weights


@kernel
def execution_risk(risk: float, later_risk: float) -> float:
    """Er(s) = r(s) + (1 - r(s)) E[Er(s')]: a run fails now, or survives and fails later."""
    return risk + (1.0 - risk) * later_risk


@inlined
def action_totals(graph: Graph, later: Floats, mode: int, action: int, totals: Floats) -> None:
    """Fill `totals` for taking `action`, given later[total, mode, node] of the next layer."""
    risks = len(graph.risk)
    # Unsigned indices spare numba its test for negative ones.
    edges = range(np.uint32(graph.edge_start[action]), np.uint32(graph.edge_start[action + 1]))
    for row in range(len(totals)):
        expected = 0.0
        for edge in edges:
            expected += graph.probability[edge] * later[row, mode, np.uint32(graph.successor[edge])]
        if row == 0:
            totals[row] = graph.value[mode, action] + expected
        elif row <= risks:
            totals[row] = execution_risk(graph.risk[row - 1, mode, action], expected)
        else:
            totals[row] = graph.cost[row - 1 - risks, mode, action] + expected


def first_action_totals(graph: Graph, policy: Indices) -> Floats:
    """[first action, total] for taking that action and then following policy[mode, node]."""
    return _first_action_totals(graph, policy, np.empty((0, 0)))


def policy_totals(graph: Graph, weights: Floats) -> Floats:
    """The expected value, execution risks and expected costs under weights[mode, action]."""
    totals = _first_action_totals(graph, np.empty((0, 0), dtype=np.int32), weights)
    return weights[0, : graph.action_start[1]] @ totals


@kernel
def _first_action_totals(graph: Graph, policy: Indices, weights: Floats) -> Floats:
    """Of `policy` and `weights`, one is empty."""
    rows, modes = 1 + len(graph.bounds), len(graph.value)
    later, totals = np.zeros((rows, modes, 0)), np.empty(rows)
    reached = _reached(graph, policy) if len(policy) else np.ones(graph.layer_start[-1], np.bool_)
    for layer in range(len(graph.layer_start) - 2, 0, -1):
        first, end = graph.layer_start[layer], graph.layer_start[layer + 1]
        places = np.flatnonzero(reached[first:end])
        here = np.zeros((rows, modes, len(places)))
        for index, node in enumerate(first + places):
            for mode in range(modes):
                low = policy[mode, node] if len(policy) else graph.action_start[node]
                for action in range(low, low + 1 if len(policy) else graph.action_start[node + 1]):
                    if (share := 1.0 if len(policy) else weights[mode, action]) > 0:
                        action_totals(graph, later, mode, action, totals)
                        for row in range(rows):
                            here[row, mode, index] += share * totals[row]
        mixed = mix_modes(graph.mode_transition[layer - 1], here, 0, len(places))
        later = np.empty((rows, modes, end - first))  # only the places reached are read
        for row in range(rows):
            for mode in range(modes):
                for index, place in enumerate(places):
                    later[row, mode, place] = mixed[row, mode, index]
    result = np.empty((graph.action_start[1], rows))
    for action in range(len(result)):
        action_totals(graph, later, 0, action, result[action])
    return result


@kernel
def _reached(graph: Graph, policy: Indices) -> Flags:
    """[node] whether some first action leads there, in any mode."""
    reached = np.zeros(graph.layer_start[-1], dtype=np.bool_)
    reached[1 + graph.successor[: graph.edge_start[graph.action_start[1]]]] = True
    for layer in range(1, len(graph.layer_start) - 2):
        first, end = graph.layer_start[layer], graph.layer_start[layer + 1]
        for node in first + np.flatnonzero(reached[first:end]):
            for action in policy[:, node]:
                for edge in range(graph.edge_start[action], graph.edge_start[action + 1]):
                    reached[end + graph.successor[edge]] = True
    return reached
