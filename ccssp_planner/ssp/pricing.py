"""The relaxation that the decomposition prices: one backward pass, and the flows of its answer.

Each state has a copy for every set of criteria that a run may already have failed; bit j of the
copy's number is criterion j. A failure is charged only in copies that have not had it yet, which
makes "fails at any step" additive. The copies may act differently, which no real policy can, so
the pass gives a lower bound.
"""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.ssp.graph import Graph, mix_modes


class Column(NamedTuple):
    """A relaxed policy: its totals, and each (copy, state) that it reaches, by rising copy."""

    totals: Floats
    copy: Indices
    mode: Indices
    node: Indices
    action: Indices
    flow: Floats


def cheapest_choice(
    graph: Graph, allowed: Flags, value_weight: float, prices: Floats
) -> tuple[float, Indices]:
    """Minimise value_weight * value + prices . (risks, costs) over the allowed actions.

    Returns the minimum, which is infinite if every policy meets a state with nothing allowed,
    and choice[copy, mode, node]. There is one copy when no risk has a price.
    """
    return _backward(graph, allowed, value_weight, prices, np.empty((0, 0, 0)), np.empty((0, 0)))


def regrets(graph: Graph, allowed: Flags, prices: Floats, flows: Floats) -> Floats:
    """[mode, action] what flows[copy, mode, node] would lose if all copies had to take it."""
    regret = np.zeros(allowed.shape)
    _backward(graph, allowed, 1.0, prices, flows, regret)
    return regret


@kernel
def _backward(
    graph: Graph, allowed: Flags, value_weight: float, prices: Floats, flows: Floats, regret: Floats
) -> tuple[float, Indices]:
    risks, modes = len(graph.risk), len(graph.value)
    flags = risks if (prices[:risks] > 0).any() else 0
    choice = np.empty((1 << flags, modes, graph.layer_start[-1]), dtype=np.int32)
    later = np.zeros((1 << flags, modes, 0))
    for layer in range(len(graph.layer_start) - 2, -1, -1):
        first, end = graph.layer_start[layer], graph.layer_start[layer + 1]
        starts = graph.action_start[first : end + 1]
        low, high = starts[0], starts[-1]
        here = np.empty((1 << flags, modes, end - first))
        to_go = np.empty((1 << flags, high - low))
        for mode in range(modes):
            stage = value_weight * graph.value[mode, low:high]
            for j in range(len(graph.cost)):
                stage += prices[risks + j] * graph.cost[j, mode, low:high]
            for copy in range(1 << flags):
                _expect(
                    graph.edge_start[low:],
                    graph.successor,
                    graph.probability,
                    later[copy, mode],
                    to_go[copy],
                )
            for j in range(flags):
                _charge_failure(graph.risk[j, mode, low:high], prices[j], 1 << j, to_go)
            _forbid(allowed[mode, low:high], stage)
            for copy in range(1 << flags):
                _minimise(
                    starts, stage, to_go[copy], here[copy, mode], choice[copy, mode, first:end]
                )
                if len(flows):
                    weights, losses = flows[copy, mode, first:end], regret[mode, low:high]
                    _add_regret(starts, stage + to_go[copy], here[copy, mode], weights, losses)
        later = mix_modes(graph.mode_transition[layer - 1], here) if layer else here
    return later[0, 0, 0], choice


# Unsigned indices spare numba its test for negative ones, which halves the time of these loops.


@kernel
def _expect(
    starts: Indices, successor: Indices, probability: Floats, later: Floats, expected: Floats
) -> None:
    first = starts[0]
    if starts[len(expected)] - first == len(expected) and _all_single(starts, len(expected)):
        for action in range(len(expected)):
            expected[action] = later[np.uint32(successor[np.uint32(first + action)])]
        return
    for action in range(len(expected)):
        total = 0.0
        for edge in range(np.uint32(starts[action]), np.uint32(starts[action + 1])):
            total += probability[edge] * later[np.uint32(successor[edge])]
        expected[action] = total


@kernel
def _all_single(starts: Indices, actions: int) -> bool:
    """Whether each action has one successor, as the ego's have."""
    others = 0
    for action in range(actions):
        others += starts[action + 1] - starts[action] != 1
    return others == 0


@kernel
def _charge_failure(risk: Floats, price: float, bit: int, to_go: Floats) -> None:
    for copy in range(len(to_go)):
        if not copy & bit:
            unfailed, failed = to_go[copy], to_go[copy | bit]
            for action in range(len(risk)):
                r = risk[action]
                mixed = (1.0 - r) * unfailed[action] + r * (price + failed[action])
                unfailed[action] = mixed if failed[action] < np.inf else np.inf


@kernel
def _forbid(allowed: Flags, stage: Floats) -> None:
    for action in range(len(stage)):
        stage[action] = stage[action] if allowed[action] else np.inf


@kernel
def _minimise(starts: Indices, stage: Floats, to_go: Floats, best: Floats, choice: Indices) -> None:
    low = starts[0]
    for node in range(len(best)):
        least, chosen = np.inf, np.uint32(starts[node] - low)
        for action in range(np.uint32(starts[node] - low), np.uint32(starts[node + 1] - low)):
            total = stage[action] + to_go[action]
            chosen = np.uint32(action) if total < least else chosen
            least = min(least, total)
        best[node], choice[node] = least, low + chosen


@kernel
def _add_regret(starts: Indices, totals: Floats, best: Floats, flow: Floats, out: Floats) -> None:
    for node in range(len(best)):
        if flow[node] > 0:
            for action in range(starts[node] - starts[0], starts[node + 1] - starts[0]):
                out[action] += flow[node] * (totals[action] - best[node])


@kernel
def follow(graph: Graph, choice: Indices) -> Column:
    """Send the probability flow forward through choice[copy, mode, node]; one copy serves all."""
    risks, modes = len(graph.risk), len(graph.value)
    copies, layers = 1 << risks, len(graph.layer_start) - 1
    totals = np.zeros(1 + len(graph.bounds))
    visits = np.empty((4, copies * modes * graph.layer_start[-1]), dtype=np.int32)
    flows, count = np.empty(visits.shape[1]), 0
    here = np.zeros((copies, modes, 1))
    here[0, 0, 0] = 1.0
    leaving = np.empty(copies)
    for layer in range(layers):
        first, end = graph.layer_start[layer], graph.layer_start[layer + 1]
        arriving = np.zeros((copies, modes, graph.layer_start[min(layer + 2, layers)] - end))
        for copy in range(copies):
            for mode in range(modes):
                for node in range(first, end):
                    flow = here[copy, mode, node - first]
                    if flow == 0:
                        continue
                    action = choice[copy % len(choice), mode, node]
                    visits[0, count], visits[1, count] = copy, mode
                    visits[2, count], visits[3, count] = node, action
                    flows[count], count = flow, count + 1
                    totals[0] += flow * graph.value[mode, action]
                    for j in range(len(graph.cost)):
                        totals[1 + risks + j] += flow * graph.cost[j, mode, action]
                    for other in range(copy, copies):
                        leaving[other] = flow if other == copy else 0.0
                    for j in range(risks):
                        r = graph.risk[j, mode, action]
                        if r > 0 and not copy >> j & 1:
                            totals[1 + j] += flow * r
                            for other in range(copy, copies):
                                if not other >> j & 1:
                                    leaving[other | 1 << j] += leaving[other] * r
                                    leaving[other] *= 1.0 - r
                    for later in range(modes):
                        switch = graph.mode_transition[layer, mode, later]
                        if switch == 0:
                            continue
                        for other in range(copy, copies):
                            if leaving[other] > 0:
                                for edge in range(
                                    graph.edge_start[action], graph.edge_start[action + 1]
                                ):
                                    share = leaving[other] * switch * graph.probability[edge]
                                    arriving[other, later, graph.successor[edge]] += share
        here = arriving
    kept = visits[:, :count].copy()
    return Column(totals, kept[0], kept[1], kept[2], kept[3], flows[:count].copy())


@kernel
def project(choice: Indices, column: Column) -> Indices:
    """One action a state: that of the least failed copy that gets there."""
    policy = choice[0].copy()
    for visit in range(len(column.flow) - 1, -1, -1):
        policy[column.mode[visit], column.node[visit]] = column.action[visit]
    return policy
