"""The cone of a branch: its restricted states, and the states that lead to them.

Restrictions only raise the cost to go, so its value without them is a lower bound in any state.
That value is exact where no restricted state can be reached, and nearly as good where little flow
arrives. Only the remaining states, the cone, need another pass.
"""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.ssp.graph import Graph, edge_targets, starts


class Network(NamedTuple):
    """A graph with one mode and one risk, linked in both directions."""

    action_start: Indices  # [node + 1]
    edge_start: Indices  # [action + 1]
    target: Indices  # [edge] the node that it leads to
    probability: Floats  # [edge]
    value: Floats  # [action]
    risk: Floats  # [action]
    parent_start: Indices  # [node + 1]
    parent: Indices  # the nodes that lead to each node


class Cone(NamedTuple):
    nodes: Indices  # the last one first, as a backward pass takes them
    rim: Indices  # the nodes outside it that it leads to
    holds: Flags  # [node]


def network_of(graph: Graph) -> Network:
    target = edge_targets(graph).astype(np.int32)
    children, parents = _distinct_links(graph.edge_start[graph.action_start], target)
    return Network(
        action_start=graph.action_start,
        edge_start=graph.edge_start,
        target=target,
        probability=graph.probability,
        value=graph.value[0].copy(),
        risk=graph.risk[0, 0].copy(),
        parent_start=starts(np.bincount(children, minlength=graph.layer_start[-1])),
        parent=parents[children.argsort(kind="stable")],
    )


@kernel
def _distinct_links(first_edge: Indices, target: Indices) -> tuple[Indices, Indices]:
    """The child and the parent in each pair of nodes that some edge joins."""
    children, parents, count = np.empty_like(target), np.empty_like(target), 0
    last_parent = np.full(len(first_edge), -1)
    for node in range(len(first_edge) - 1):
        for child in target[first_edge[node] : first_edge[node + 1]]:
            if last_parent[child] != node:
                last_parent[child] = node
                children[count], parents[count], count = child, node, count + 1
    return children[:count], parents[:count]


@kernel
def cone_above(network: Network, tips: Indices, busy: Flags) -> Cone:
    """The initial node, the `tips`, and the busy[node] that lead to them. Tips become busy."""
    action_start, edge_start, target = network.action_start, network.edge_start, network.target
    parent_start, parent = network.parent_start, network.parent
    holds, last = np.zeros(len(action_start) - 1, dtype=np.bool_), 0
    holds[0] = busy[0] = True
    for tip in tips:
        holds[tip], busy[tip], last = True, True, max(last, tip)
    nodes, count = np.empty(last + 1, dtype=np.int32), 0
    for node in range(last, -1, -1):  # parents have lower numbers than their children
        if holds[node]:
            nodes[count], count = node, count + 1
            for link in range(np.uint32(parent_start[node]), np.uint32(parent_start[node + 1])):
                before = np.uint32(parent[link])
                holds[before] = busy[before]

    seen, rim, rim_count = holds.copy(), np.empty(len(holds), dtype=np.int32), 0
    for node in nodes[:count]:
        first, end = edge_start[action_start[node]], edge_start[action_start[node + 1]]
        for edge in range(np.uint32(first), np.uint32(end)):
            child = np.uint32(target[edge])
            if not seen[child]:
                seen[child], rim[rim_count], rim_count = True, child, rim_count + 1
    return Cone(nodes[:count], rim[:rim_count], holds)
