"""Local search: turns a nearly feasible policy into a feasible one, and spends what is left.

With the other layers fixed, a layer's choice is a multiple-choice knapsack: each state's action
adds to the totals independently. A backward sweep solves these knapsacks greedily. It keeps the
totals exact as it goes, because a layer's flows depend on earlier layers only.
"""

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.ssp.evaluation import action_totals
from ccssp_planner.ssp.graph import Graph, mix_modes

# Multiples of the master's prices for a total (under, over) its bound, one pair a sweep. The best
# trades are made first; by the end slack is worthless and a violation is out of the question.
SCHEDULE = ((0.98, 1.02), (0.85, 1.2), (0.5, 2.0), (0.0, 1e6))
# A sweep takes the trades that it meets first, so smaller steps make better ones. The first two
# sweeps ignore the bound, and shake the policy towards safety and then towards value.
FINE_SCHEDULE = (
    (1.1, 1.1),
    (0.9, 0.9),
    *((under, 1 / under) for under in (1.0, 0.95, 0.88, 0.8, 0.7, 0.55, 0.4, 0.25, 0.1)),
    SCHEDULE[-1],
)
FINE_LEAST_FLOW = 1e-7  # most states of a large graph get less, and can wait for the last sweep


@kernel
def surviving_flows(graph: Graph, policy: Indices) -> Floats:
    """[total, mode, node]: the paper's flows x^j. For a risk, only runs that have not failed."""
    rows, modes, layers = 1 + len(graph.bounds), len(graph.value), len(graph.layer_start) - 1
    flows = np.zeros((rows, modes, graph.layer_start[-1]))
    flows[:, 0, 0] = 1.0
    for layer in range(layers - 1):
        first, end, next_end = graph.layer_start[layer : layer + 3]
        arriving = np.zeros((rows, modes, next_end - end))
        for row in range(rows):
            for mode in range(modes):
                for node in range(first, end):
                    flow, action = flows[row, mode, node], policy[mode, node]
                    if flow > 0:
                        if 0 < row <= len(graph.risk):
                            flow *= 1.0 - graph.risk[row - 1, mode, action]
                        low, high = graph.edge_start[action], graph.edge_start[action + 1]
                        for edge in range(np.uint32(low), np.uint32(high)):
                            to = np.uint32(graph.successor[edge])
                            arriving[row, mode, to] += flow * graph.probability[edge]
        flows[:, :, end:next_end] = mix_modes(
            graph.mode_transition[layer].T.copy(), arriving, 0, next_end - end
        )
    return flows


@kernel
def sweep(
    graph: Graph,
    allowed: Flags,
    policy: Indices,
    totals: Floats,
    under: Floats,
    over: Floats,
    least_flow: float = 0.0,
) -> None:
    """Change `policy` and its `totals` wherever that lowers the value plus the priced excess.

    A constraint costs `under` a unit up to its bound, and `over` a unit beyond it. A state
    keeps its action unless more than `least_flow` reaches it.
    """
    rows, modes = len(totals), len(graph.value)
    flows = surviving_flows(graph, policy)
    later = np.zeros((rows, modes, 0))
    kept, tried = np.empty(rows), np.empty(rows)
    for layer in range(len(graph.layer_start) - 2, -1, -1):
        first, end = graph.layer_start[layer], graph.layer_start[layer + 1]
        here = np.empty((rows, modes, end - first))
        for mode in range(modes):
            for node in range(first, end):
                action_totals(graph, later, mode, policy[mode, node], kept)
                for action in range(graph.action_start[node], graph.action_start[node + 1]):
                    if flows[0, mode, node] <= least_flow:
                        break
                    if action == policy[mode, node] or not allowed[mode, action]:
                        continue
                    action_totals(graph, later, mode, action, tried)
                    change = flows[0, mode, node] * (tried[0] - kept[0])
                    for j in range(rows - 1):
                        step = flows[j + 1, mode, node] * (tried[j + 1] - kept[j + 1])
                        excess = totals[j + 1] - graph.bounds[j]
                        beyond = max(excess + step, 0.0) - max(excess, 0.0)
                        change += under[j] * (step - beyond) + over[j] * beyond
                    if change < 0:
                        policy[mode, node] = action
                        for row in range(rows):
                            totals[row] += flows[row, mode, node] * (tried[row] - kept[row])
                            kept[row] = tried[row]
                for row in range(rows):
                    here[row, mode, node - first] = kept[row]
        later = mix_modes(graph.mode_transition[layer - 1], here, 0, end - first) if layer else here
