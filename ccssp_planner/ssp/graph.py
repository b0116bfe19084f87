"""The problem as the solvers see it: a layered graph in flat arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import kernel

ROUNDING = 1e-12  # share of a bound by which floating-point sums may pass it


class Graph(NamedTuple):
    """A minimisation problem over the states (mode, node); runs start in (0, 0).

    Actions move the node. The mode is a Markov chain that no action affects, such as the other
    drivers, so the joint transition is a Kronecker product that is never stored. A problem given
    state by state has one mode.

    Every node has an action; one without successors ends the run. Failure is tied to actions,
    which lets it cover the motion between two states. The paper's r(s) is the case where all of
    a node's actions have the same risk.

    "Totals" are always ordered as: the value, each risk, each cost.
    """

    layer_start: Indices  # [layer + 1] first node of each layer
    action_start: Indices  # [node + 1] first action of each node
    edge_start: Indices  # [action + 1] first edge of each action
    successor: Indices  # [edge] position of its node within the next layer
    probability: Floats  # [edge] greater than zero
    mode_transition: Floats  # [layer, mode, next mode]
    value: Floats  # [mode, action]
    risk: Floats  # [criterion, mode, action] probability of failing on taking the action
    cost: Floats  # [criterion, mode, action] bounded in expectation
    bounds: Floats  # [risk criteria, then cost criteria]


def starts(counts: ArrayLike) -> Indices:
    """Where each group begins, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int32)


def ranges(firsts: Indices, counts: Indices) -> Indices:
    """range(first, first + count) for each pair, joined."""
    shifts = np.repeat(firsts - starts(counts)[:-1], counts)
    return shifts + np.arange(len(shifts), dtype=np.int32)


def edge_targets(graph: Graph) -> Indices:
    """[edge] the node that it leads to."""
    edges = np.diff(graph.edge_start[graph.action_start[graph.layer_start]])
    return graph.successor + np.repeat(graph.layer_start[1:], edges)


def node_of_action(graph: Graph) -> Indices:
    counts = np.diff(graph.action_start)
    return np.repeat(np.arange(len(counts), dtype=np.int32), counts)


def limits(graph: Graph) -> Floats:
    """The bounds, with room for rounding. A bound of 0 on a probability gets none."""
    size = np.abs(graph.bounds)
    size[len(graph.risk) :] -= graph.cost.min(axis=(1, 2), initial=0.0)
    return graph.bounds + ROUNDING * size


def row_scales(graph: Graph) -> Floats:
    """What to divide each constraint by, so that HiGHS's absolute tolerances become relative."""
    return np.where(graph.bounds == 0, 1.0, np.maximum(np.abs(graph.bounds), 1e-200))


def usable_actions(graph: Graph, allowed: Flags | None = None) -> Flags:
    """[mode, action] of the `allowed`: false where one breaks a bound of 0, however rarely."""
    usable = np.ones(graph.value.shape, dtype=np.bool_) if allowed is None else allowed
    for table, bound in zip([*graph.risk, *graph.cost], graph.bounds.tolist(), strict=True):
        if bound == 0 and table.min() >= 0:
            usable = usable & (table == 0)
    return usable


@kernel
def mix_modes(transition: Floats, table: Floats, first: int, end: int) -> Floats:
    """Multiply table[row, :, first:end] by the mode transition, skipping its zeros."""
    rows, modes, _ = table.shape
    mixed = np.zeros((rows, modes, end - first))
    for mode in range(modes):
        for other in range(modes):
            p = transition[mode, other]
            if p > 0:
                for row in range(rows):
                    for node in range(np.uint32(end - first)):
                        mixed[row, mode, node] += p * table[row, other, np.uint32(first) + node]
    return mixed
