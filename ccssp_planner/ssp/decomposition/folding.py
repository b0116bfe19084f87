"""A presolve: a last layer that offers no choice is charged to the actions that lead to it.

In a graph that fans out, that layer has most of the nodes, and most of the edges lead there.
"""

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.ssp.decomposition.pricing import expect
from ccssp_planner.ssp.graph import Graph


def can_fold(graph: Graph) -> bool:
    nodes = graph.layer_start[-2:]
    one_action_each = np.diff(graph.action_start[nodes]) == np.diff(nodes)
    return len(graph.layer_start) > 2 and len(graph.value) == 1 and bool(one_action_each)


def fold(graph: Graph) -> Graph:
    """The graph without its last layer, in which every policy has the same totals as before."""
    nodes = graph.layer_start[-2]
    first, end = graph.action_start[graph.layer_start[-3:-1]]
    edges = graph.edge_start[first]
    leads = graph.edge_start[first : end + 1], graph.successor, graph.probability

    def later(table: Floats) -> Floats:
        """[criterion, 1, action] the table's expectation in the last layer."""
        expected = np.zeros((len(table), 1, end))
        for row, out in zip(table[:, 0], expected[:, 0], strict=True):
            expect(*leads, row[end:], out[first:])
        return expected

    risk = graph.risk[..., :end]
    return Graph(
        layer_start=graph.layer_start[:-1],
        action_start=graph.action_start[: nodes + 1],
        edge_start=np.minimum(graph.edge_start[: end + 1], edges),
        successor=graph.successor[:edges],
        probability=graph.probability[:edges],
        mode_transition=graph.mode_transition[:-1],
        value=graph.value[:, :end] + later(graph.value[np.newaxis])[0],
        risk=risk + (1.0 - risk) * later(graph.risk).clip(max=1.0),
        cost=graph.cost[..., :end] + later(graph.cost),
        bounds=graph.bounds,
    )


def unfolded(graph: Graph, policy: Indices) -> Indices:
    """A policy of `fold(graph)` as one of `graph`."""
    return np.hstack([policy, graph.action_start[np.newaxis, graph.layer_start[-2] : -1]])
