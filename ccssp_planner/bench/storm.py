"""The same problem in Storm (stormpy 2), whose optimum is over randomised policies."""

import time

import numpy as np
import stormpy

from ccssp_planner.ssp.graph import Graph, edge_targets


def storm_optimum(graph: Graph) -> tuple[float, float]:
    """The least cost under the one risk bound, and the seconds that checking the built model took.

    State n is node n, n + N the same after a failure, and the last two absorb finished runs.
    """
    nodes, targets = len(graph.action_start) - 1, edge_targets(graph).tolist()
    action_start, edge_start = graph.action_start.tolist(), graph.edge_start.tolist()
    risks, probability = graph.risk[0, 0].tolist(), graph.probability.tolist()
    matrix = stormpy.datastructures.SparseMatrixBuilder[float](0, 0, 0, False, True, 0)
    row = 0
    for failed in (False, True):
        for node in range(nodes):
            matrix.new_row_group(row)
            for action in range(action_start[node], action_start[node + 1]):
                edges = range(edge_start[action], edge_start[action + 1])
                risk = 1.0 if failed else risks[action]
                entries = [
                    (targets[e] + copy * nodes, share * probability[e])
                    for copy, share in enumerate((1 - risk, risk))
                    for e in edges
                ] or [(2 * nodes, 1 - risk), (2 * nodes + 1, risk)]
                for column, p in sorted(entry for entry in entries if entry[1] > 0):
                    matrix.add_next_value(row, column, p)
                row += 1
    for end in (0, 1):
        matrix.new_row_group(row + end)
        matrix.add_next_value(row + end, 2 * nodes + end, 1.0)

    labels = stormpy.models.StateLabeling(2 * nodes + 2)
    for label, state in (("init", 0), ("failed", 2 * nodes + 1)):
        labels.add_label(label)
        labels.add_label_to_state(label, state)
    costs = np.r_[graph.value[0], graph.value[0], 0, 0].tolist()
    rewards = {
        "cost": stormpy.models.SparseRewardModel[float](optional_state_action_reward_vector=costs)
    }
    model = stormpy.models.SparseMdp[float](
        stormpy.models.SparseModelComponents[float](matrix.build(), labels, rewards)
    )
    query = f'multi(R{{"cost"}}min=? [C], P<={graph.bounds[0]} [F "failed"])'
    (formula,) = stormpy.parse_properties(query)
    started = time.perf_counter()
    result = stormpy.model_checking(model, formula, only_initial_states=True)
    return float(result[0]), time.perf_counter() - started
