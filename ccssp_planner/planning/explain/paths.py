"""The ego's most likely action sequences under a policy."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.ssp.graph import Graph

MAX_PATHS = 6
LEAST_PROBABILITY = 1e-4  # of a path that is reported


class Paths(NamedTuple):
    """Most likely first."""

    probability: Floats
    actions: Indices  # [path, step]
    surprise: Indices  # [path, (step, mode, likeliest mode)] where it first turns off, or zeros


def likely_paths(graph: Graph, policy: Indices) -> Paths:
    probability, records = _search(graph, policy)
    kept = max(np.count_nonzero(probability >= LEAST_PROBABILITY), 1)
    order = (-probability).argsort(kind="stable")[:kept]
    records = records[order]
    return Paths(probability[order], records[:, :-3], records[:, -3:])


@kernel
def _search(graph: Graph, policy: Indices) -> tuple[Floats, Indices]:
    """Depth first. A record is a path's actions, then its surprise. Each action has one edge."""
    steps, modes = len(graph.layer_start) - 2, len(policy)
    best, found = np.zeros(MAX_PATHS), np.zeros((MAX_PATHS, steps + 3), np.int32)
    room = steps * modes + 1
    depth, records = np.zeros(room, np.int32), np.zeros((room, steps + 3), np.int32)
    flows = np.zeros((room, modes))  # the probability of getting there, by mode
    flows[0, 0], waiting = 1.0, 1
    while waiting:
        waiting -= 1
        step, record, flow = depth[waiting], records[waiting].copy(), flows[waiting].copy()
        weakest = best.argmin()
        if flow.sum() <= best[weakest]:
            continue
        if step == steps:
            best[weakest] = flow.sum()
            _copy(record, found[weakest])
            continue
        node = graph.layer_start[step] + graph.successor[record[step - 1]] if step else 0
        usual = flow.argmax()
        for action in range(graph.action_start[node], graph.action_start[node + 1]):
            total, likeliest, later = 0.0, -1, flows[waiting]
            later[:] = 0.0
            for mode in range(modes):
                if policy[mode, node] == action and flow[mode] > 0:
                    total += flow[mode]
                    likeliest = mode if likeliest < 0 or flow[mode] > flow[likeliest] else likeliest
                    for other in range(modes):
                        later[other] += flow[mode] * graph.mode_transition[step, mode, other]
            if total >= LEAST_PROBABILITY or likeliest == usual:
                longer = records[waiting]
                _copy(record, longer)
                if likeliest != usual and not record[steps]:
                    longer[steps], longer[steps + 1], longer[steps + 2] = step, likeliest, usual
                longer[step], depth[waiting] = action, step + 1
                waiting += 1
    return best, found


@kernel
def _copy(source: Indices, target: Indices) -> None:
    """A slice assignment would take seconds to compile."""
    for index in range(len(source)):
        target[index] = source[index]
