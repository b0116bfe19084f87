"""The ego's most likely action sequences under a policy, and where they fork."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.ssp.graph import Graph

MAX_PATHS = 6
LEAST_PROBABILITY = 1e-4  # of a path that is reported


class Paths(NamedTuple):
    probability: Floats
    actions: Indices  # [path, step]
    modes: Indices  # [path, step] the likeliest of the drivers' modes that lead to that action


class Fork(NamedTuple):
    """Where a path leaves the likelier one that it has followed for longest."""

    parent: int
    step: int


def likely_paths(graph: Graph, policy: Indices) -> Paths:
    """Most likely first."""
    found = _search(graph, policy)
    kept = max(np.count_nonzero(found.probability >= LEAST_PROBABILITY), 1)
    order = (-found.probability).argsort(kind="stable")[:kept]
    return Paths(found.probability[order], found.actions[order], found.modes[order])


def forks(paths: Paths) -> list[Fork]:
    """One for each path but the first."""
    actions, found = paths.actions.tolist(), []
    for path in range(1, len(actions)):
        shared = [_shared_steps(actions[path], likelier) for likelier in actions[:path]]
        found.append(Fork(parent=shared.index(max(shared)), step=max(shared)))
    return found


def _shared_steps(one: list[int], other: list[int]) -> int:
    """Of two paths that differ."""
    step = 0
    while one[step] == other[step]:
        step += 1
    return step


@kernel
def _search(graph: Graph, policy: Indices) -> Paths:
    """Depth first, with a stack of unfinished paths. Each action has one edge."""
    steps, modes = len(graph.layer_start) - 2, len(policy)
    best, stack = _blank(MAX_PATHS, steps), _blank(steps * modes + 1, steps)
    current = _blank(1, steps)
    depths = np.zeros(len(stack.probability), np.int32)
    flows = np.zeros((len(stack.probability), modes))  # the probability of getting there, by mode
    flows[0, 0], stack.probability[0], waiting = 1.0, 1.0, 1
    while waiting:
        waiting -= 1
        step, weakest = depths[waiting], int(best.probability.argmin())
        if stack.probability[waiting] <= best.probability[weakest]:
            continue
        if step == steps:
            _copy(stack, waiting, best, weakest)
            continue
        _copy(stack, waiting, current, 0)  # its place on the stack goes to what follows it
        flow, node = flows[waiting].copy(), 0
        if step:
            node = graph.layer_start[step] + graph.successor[current.actions[0, step - 1]]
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
                _copy(current, 0, stack, waiting)
                stack.probability[waiting], depths[waiting] = total, step + 1
                stack.actions[waiting, step], stack.modes[waiting, step] = action, likeliest
                waiting += 1
    return best


@kernel
def _blank(count: int, steps: int) -> Paths:
    shape = count, steps
    return Paths(np.zeros(count), np.zeros(shape, np.int32), np.zeros(shape, np.int32))


@kernel
def _copy(source: Paths, path: int, target: Paths, place: int) -> None:
    """A slice assignment would take seconds to compile."""
    target.probability[place] = source.probability[path]
    for step in range(source.actions.shape[1]):
        target.actions[place, step] = source.actions[path, step]
        target.modes[place, step] = source.modes[path, step]
