"""Exact evaluation of a policy: the paper's Lemma 1."""

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.ssp.graph import Graph, mix_modes


@kernel
def as_weights(graph: Graph, policy: Indices) -> Floats:
    """A deterministic policy[mode, node] as the probabilities [mode, action]."""
    weights = np.zeros(graph.value.shape)
    for mode in range(len(policy)):
        for action in policy[mode]:
            weights[mode, action] = 1.0
    return weights


@kernel
def execution_risk(risk: float, later_risk: float) -> float:
    """Er(s) = r(s) + (1 - r(s)) E[Er(s')]: a run fails now, or survives and fails later."""
    return risk + (1.0 - risk) * later_risk


@kernel
def action_totals(graph: Graph, later: Floats, mode: int, action: int, totals: Floats) -> None:
    """Fill `totals` for taking `action`, given later[total, mode, node] of the next layer."""
    risks = len(graph.risk)
    for row in range(len(totals)):
        expected = 0.0
        for edge in range(graph.edge_start[action], graph.edge_start[action + 1]):
            expected += graph.probability[edge] * later[row, mode, graph.successor[edge]]
        if row == 0:
            totals[row] = graph.value[mode, action] + expected
        elif row <= risks:
            totals[row] = execution_risk(graph.risk[row - 1, mode, action], expected)
        else:
            totals[row] = graph.cost[row - 1 - risks, mode, action] + expected


@kernel
def _reached(graph: Graph, weights: Floats) -> Flags:
    """[node] whether some first action leads there, in any mode."""
    reached = np.zeros(graph.layer_start[-1], dtype=np.bool_)
    reached[0] = True
    for layer in range(len(graph.layer_start) - 2):
        end = graph.layer_start[layer + 1]
        for node in range(graph.layer_start[layer], end):
            if reached[node]:
                for action in range(graph.action_start[node], graph.action_start[node + 1]):
                    taken = node == 0
                    for mode in range(len(weights)):
                        taken |= weights[mode, action] > 0
                    for edge in range(graph.edge_start[action], graph.edge_start[action + 1]):
                        reached[end + graph.successor[edge]] |= taken
    return reached


@kernel
def first_action_totals(graph: Graph, weights: Floats) -> Floats:
    """[first action, total] for taking that action and then following `weights`."""
    rows, modes = 1 + len(graph.bounds), len(graph.value)
    later = np.zeros((rows, modes, 0))
    totals, reached = np.empty(rows), _reached(graph, weights)
    for layer in range(len(graph.layer_start) - 2, 0, -1):
        first, end = graph.layer_start[layer], graph.layer_start[layer + 1]
        here = np.zeros((rows, modes, end - first))
        for node in first + np.flatnonzero(reached[first:end]):
            for mode in range(modes):
                for action in range(graph.action_start[node], graph.action_start[node + 1]):
                    if weights[mode, action] > 0:
                        action_totals(graph, later, mode, action, totals)
                        for row in range(rows):
                            here[row, mode, node - first] += weights[mode, action] * totals[row]
        later = mix_modes(graph.mode_transition[layer - 1], here)
    result = np.empty((graph.action_start[1], rows))
    for action in range(len(result)):
        action_totals(graph, later, 0, action, result[action])
    return result


def policy_totals(graph: Graph, weights: Floats) -> Floats:
    """The policy's expected value, execution risks and expected costs."""
    return weights[0, : graph.action_start[1]] @ first_action_totals(graph, weights)
