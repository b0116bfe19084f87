"""The relaxation that the decomposition prices: one backward pass.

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

NO_REGRET = np.empty((0, 0, 0)), np.empty((0, 0))


class Pass(NamedTuple):
    """[copy, mode, node]. There is one copy when no risk has a price."""

    choice: Indices
    to_go: Floats  # infinite where every policy meets a state with nothing allowed

    @property
    def least(self) -> float:
        return float(self.to_go[0, 0, 0])


def cheapest_choice(graph: Graph, allowed: Flags, value_weight: float, prices: Floats) -> Pass:
    """Minimise value_weight * value + prices . (risks, costs) over the allowed actions."""
    result = _blank(graph, prices)
    _backward(graph, allowed, value_weight, prices, len(graph.layer_start) - 1, *result, *NO_REGRET)
    return result


def cheapest_start(graph: Graph, allowed: Flags, layers: int, unpriced: Pass) -> Pass:
    """An unpriced pass, redone in its first `layers`, which are all that `allowed` need cover."""
    read = graph.layer_start[min(layers + 1, len(graph.layer_start) - 1)]
    result = Pass(unpriced.choice.copy(), unpriced.to_go[..., :read].copy())
    _backward(graph, allowed, 1.0, np.zeros(len(graph.bounds)), layers, *result, *NO_REGRET)
    return result


def regrets(graph: Graph, allowed: Flags, prices: Floats, flows: Floats) -> Floats:
    """[mode, action] what flows[copy, mode, node] would lose if all copies had to take it."""
    regret, layers = np.zeros(allowed.shape), len(graph.layer_start) - 1
    _backward(graph, allowed, 1.0, prices, layers, *_blank(graph, prices), flows, regret)
    return regret


def _blank(graph: Graph, prices: Floats) -> Pass:
    copies = 1 << len(graph.risk) if prices[: len(graph.risk)].any() else 1
    shape = copies, len(graph.value), graph.layer_start[-1]
    return Pass(np.empty(shape, dtype=np.int32), np.empty(shape))


@kernel
def _backward(
    graph: Graph,
    allowed: Flags,
    value_weight: float,
    prices: Floats,
    layers: int,
    choice: Indices,
    best: Floats,
    flows: Floats,
    regret: Floats,
) -> None:
    """Fill in the first `layers` of `choice` and `best`."""
    copies, modes, risks = len(best), len(graph.value), len(graph.risk)
    for layer in range(layers - 1, -1, -1):
        first, end = graph.layer_start[layer], graph.layer_start[layer + 1]
        next_end = graph.layer_start[min(layer + 2, len(graph.layer_start) - 1)]
        later = mix_modes(graph.mode_transition[layer], best, end, next_end)
        starts = graph.action_start[first : end + 1]
        low, high = starts[0], starts[-1]
        edges = graph.edge_start[low : high + 1]
        single = edges[-1] - edges[0] == high - low and (np.diff(edges) == 1).all()
        stage, to_go = np.empty(high - low), np.empty((copies, high - low))
        for mode in range(modes):
            _weigh(graph.value[mode, low:high], value_weight, allowed[mode, low:high], stage)
            for j in range(len(graph.cost)):
                stage += prices[risks + j] * graph.cost[j, mode, low:high]
            for copy in range(copies):
                if single:  # as the ego's actions are
                    _gather(graph.successor[edges[0] :], later[copy, mode], to_go[copy])
                else:
                    expect(
                        edges, graph.successor, graph.probability, later[copy, mode], to_go[copy]
                    )
            for j in range(risks if copies > 1 else 0):
                _charge_failure(graph.risk[j, mode, low:high], prices[j], 1 << j, to_go)
            for copy in range(copies):
                here = best[copy, mode, first:end]
                _minimise(starts, stage, to_go[copy], here, choice[copy, mode, first:end])
                if len(flows):
                    weights, losses = flows[copy, mode, first:end], regret[mode, low:high]
                    _add_regret(starts, stage + to_go[copy], here, weights, losses)


# Unsigned indices spare numba its test for negative ones, which halves the time of these loops.


@kernel
def expect(
    starts: Indices, successor: Indices, probability: Floats, later: Floats, expected: Floats
) -> None:
    """Fill in expected[action], the mean of later[node] over its edges."""
    for action in range(len(expected)):
        total = 0.0
        for edge in range(np.uint32(starts[action]), np.uint32(starts[action + 1])):
            total += probability[edge] * later[np.uint32(successor[edge])]
        expected[action] = total


@kernel
def _gather(successor: Indices, later: Floats, expected: Floats) -> None:
    for action in range(len(expected)):
        expected[action] = later[np.uint32(successor[action])]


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
def _weigh(value: Floats, weight: float, allowed: Flags, stage: Floats) -> None:
    for action in range(len(stage)):
        weighted = weight * value[action]
        stage[action] = weighted if allowed[action] else np.inf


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
