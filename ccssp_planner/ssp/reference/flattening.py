"""Writes a graph's modes out as nodes, for the methods that need every state by itself."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Indices
from ccssp_planner.ssp.graph import Graph, ranges, starts


class Flat(NamedTuple):
    """A graph with one mode, and where each of its actions came from."""

    graph: Graph
    mode: Indices
    action: Indices


def flatten(graph: Graph) -> Flat:
    """The same problem over the reachable (mode, node) pairs."""
    modes, action_counts, edge_counts = (
        len(graph.value),
        np.diff(graph.action_start),
        np.diff(graph.edge_start),
    )
    states = np.zeros(1, dtype=np.int64)  # position in the layer * modes + mode
    layers = []
    for first, transition in zip(graph.layer_start, graph.mode_transition, strict=False):
        node = first + states // modes
        action = ranges(graph.action_start[node], action_counts[node])
        mode = np.repeat(states % modes, action_counts[node])
        edge = ranges(graph.edge_start[action], edge_counts[action])
        owner = np.repeat(np.arange(len(action)), edge_counts[action])
        joint = graph.probability[edge, np.newaxis] * transition[mode[owner]]
        kept, next_mode = np.nonzero(joint)
        states, successor = np.unique(
            graph.successor[edge[kept]] * modes + next_mode, return_inverse=True
        )
        edges = np.bincount(owner[kept], minlength=len(action))
        layers.append((action_counts[node], edges, successor, joint[kept, next_mode], mode, action))
    counts, edges, successor, probability, mode, action = map(
        np.concatenate, zip(*layers, strict=True)
    )
    flat = Graph(
        layer_start=starts([len(layer[0]) for layer in layers]),
        action_start=starts(counts),
        edge_start=starts(edges),
        successor=successor.astype(np.int32),
        probability=probability,
        mode_transition=np.ones((len(layers), 1, 1)),
        value=graph.value[mode, action].reshape(1, -1),
        risk=np.ascontiguousarray(graph.risk[:, np.newaxis, mode, action]),
        cost=np.ascontiguousarray(graph.cost[:, np.newaxis, mode, action]),
        bounds=graph.bounds,
    )
    return Flat(flat, mode.astype(np.int32), action)
