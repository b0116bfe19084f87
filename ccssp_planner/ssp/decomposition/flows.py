"""Where a choice leads: the flow of probability through the copies that pricing.py describes."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import inlined, kernel, leaf
from ccssp_planner.ssp.graph import Graph


class Column(NamedTuple):
    """A relaxed policy: its totals, and each (copy, state) that it reaches, by node, then copy."""

    totals: Floats
    copy: Indices
    mode: Indices
    node: Indices
    action: Indices
    flow: Floats


@kernel
def follow(graph: Graph, choice: Indices) -> Column:
    """Send the probability flow forward through choice[copy, mode, node]; one copy serves all.

    A policy reaches few of the ego's nodes, so only those are touched.
    """
    copies, modes, layers = 1 << len(graph.risk), len(graph.value), len(graph.layer_start) - 1
    totals = np.zeros(1 + len(graph.bounds))
    visits = np.empty((4, copies * modes * graph.layer_start[-1]), dtype=np.int32)
    flows, count = np.empty(visits.shape[1]), 0
    arrived, reached = np.zeros((1, copies, modes)), np.ones(1, dtype=np.bool_)
    arrived[0, 0, 0], transition = 1.0, np.eye(modes)
    here, leaving = np.empty(modes), np.empty(copies)
    for layer in range(layers):
        first, end = graph.layer_start[layer], graph.layer_start[layer + 1]
        later = graph.layer_start[min(layer + 2, layers)] - end
        arriving, touched = np.empty((later, copies, modes)), np.zeros(later, dtype=np.bool_)
        for place in np.flatnonzero(reached):
            for copy in range(copies):
                _switch_modes(arrived, int(place), copy, transition, here)
                for mode in range(modes):
                    if here[mode] == 0:
                        continue
                    action = choice[copy if len(choice) > 1 else 0, mode, first + place]
                    visits[0, count], visits[1, count] = copy, mode
                    visits[2, count], visits[3, count] = first + place, action
                    flows[count], count = here[mode], count + 1
                    _take(graph, copy, mode, action, here[mode], totals, leaving)
                    for edge in range(graph.edge_start[action], graph.edge_start[action + 1]):
                        to = np.uint32(graph.successor[edge])
                        if not touched[to]:
                            _clear(arriving, to)
                            touched[to] = True
                        for other in range(copy, copies):
                            arriving[to, other, mode] += leaving[other] * graph.probability[edge]
        arrived, reached, transition = arriving, touched, graph.mode_transition[layer]
    kept = visits[:, :count].copy()
    return Column(totals, kept[0], kept[1], kept[2], kept[3], flows[:count].copy())


@leaf
def _clear(flow: Floats, place: np.uint32) -> None:
    for copy in range(flow.shape[1]):
        for mode in range(flow.shape[2]):
            flow[place, copy, mode] = 0.0


@leaf
def _switch_modes(flow: Floats, place: int, copy: int, transition: Floats, out: Floats) -> None:
    for mode in range(len(out)):
        out[mode] = 0.0
    for before in range(len(out)):
        if flow[place, copy, before] > 0:
            share = flow[place, copy, before]
            for mode in range(len(out)):
                out[mode] += share * transition[before, mode]


@inlined
def _take(
    graph: Graph, copy: int, mode: int, action: int, flow: float, totals: Floats, leaving: Floats
) -> None:
    """Add the action to the totals, and share its flow among the copies from `copy` on."""
    risks = len(graph.risk)
    totals[0] += flow * graph.value[mode, action]
    for j in range(len(graph.cost)):
        totals[1 + risks + j] += flow * graph.cost[j, mode, action]
    for other in range(copy, len(leaving)):
        leaving[other] = flow if other == copy else 0.0
    for j in range(risks):
        r = graph.risk[j, mode, action]
        if r > 0 and not copy >> j & 1:
            totals[1 + j] += flow * r
            for other in range(copy, len(leaving)):
                if not other >> j & 1:
                    leaving[other | 1 << j] += leaving[other] * r
                    leaving[other] *= 1.0 - r


@kernel
def project(choice: Indices, column: Column) -> Indices:
    """One action a state: that of the least failed copy that gets there."""
    policy = choice[0].copy()
    for visit in range(len(column.flow) - 1, -1, -1):
        policy[column.mode[visit], column.node[visit]] = column.action[visit]
    return policy
