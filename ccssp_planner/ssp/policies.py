"""Policies in the problem's own names, and their exact values."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.errors import InputError, unknown
from ccssp_planner.files.documents import number
from ccssp_planner.ssp.evaluation import policy_totals
from ccssp_planner.ssp.expansion import Expansion
from ccssp_planner.ssp.graph import limits
from ccssp_planner.ssp.problem import SUM_TOLERANCE, Problem
from ccssp_planner.ssp.running_totals import add_exactly, expand_with_totals, widened

Policy = Sequence[Mapping[Any, Any]]  # a step: state -> action, or -> {action: probability}

MAX_TRUE_TOTALS = 200_000  # (state, total) pairs in one step


@dataclass(frozen=True)
class Evaluation:
    """A policy's exact expected value, and the exact value of each constraint."""

    objective: float
    constraints: Mapping[str, float]
    feasible: bool


def evaluate(problem: Problem, policy: Policy, *, epsilon: float | None = None) -> Evaluation:
    """Evaluate a policy exactly. It needs an entry only for the states that it reaches.

    `epsilon` is the one that the policy was solved with, since its keys hold rounded totals.
    """
    expansion = expand_with_totals(problem, epsilon)
    return evaluate_weights(problem, expansion, _weights(expansion, policy), epsilon)


def evaluate_weights(
    problem: Problem, expansion: Expansion, weights: Floats, epsilon: float | None
) -> Evaluation:
    totals = policy_totals(expansion.graph, weights)
    if epsilon is not None:
        for row, name in enumerate(problem.global_bounds, -len(problem.global_bounds)):
            exact = _true_excess(problem, expansion, weights, name, epsilon)
            totals[row] = totals[row] if exact is None else min(exact, totals[row])
    return Evaluation(
        objective=float(0.0 - totals[0] if problem.maximize else totals[0]),
        constraints=dict(zip(constraint_names(problem), totals[1:].tolist(), strict=True)),
        feasible=bool((totals[1:] <= limits(expansion.graph)).all()),
    )


def constraint_names(problem: Problem) -> list[str]:
    """One name a constraint; a name that is taken gets its kind added."""
    names = list(problem.risk_bounds)
    for kind, bounds in (("cost", problem.cost_bounds), ("global", problem.global_bounds)):
        names += [f"{name} ({kind})" if name in names else name for name in bounds]
    return names


def named_policy(expansion: Expansion, weights: Floats, horizon: int) -> list[dict[Any, Any]]:
    """The choice in every reachable state that has one."""
    layer_start, action_start = expansion.graph.layer_start, expansion.graph.action_start.tolist()
    states, shares = expansion.state_of_node.tolist(), weights[0].tolist()
    policy: list[dict[Any, Any]] = [{} for _ in range(horizon)]
    for step in range(min(horizon, len(layer_start) - 1)):
        for node in range(layer_start[step], layer_start[step + 1]):
            if names := expansion.action_names[states[node]]:
                own = shares[action_start[node] : action_start[node + 1]]
                chosen = {name: p for name, p in zip(names, own, strict=True) if p > 0}
                choice = chosen if len(chosen) > 1 else next(iter(chosen))
                policy[step][expansion.states[states[node]]] = choice
    return policy


def _weights(expansion: Expansion, policy: Policy) -> Floats:
    graph = expansion.graph
    weights = np.zeros(graph.value.shape)
    reached = {0}
    for step, layer_first in enumerate(graph.layer_start[:-1]):
        positions, reached = reached, set()
        for node in (layer_first + position for position in positions):
            first = graph.action_start[node]
            if graph.edge_start[first] == graph.edge_start[first + 1]:
                weights[0, first] = 1.0
                continue
            index = expansion.state_of_node[node]
            shares = _shares(policy, step, expansion.states[index], expansion.action_names[index])
            for action, share in enumerate(shares, first):
                weights[0, action] = share
                if share > 0:
                    edges = slice(graph.edge_start[action], graph.edge_start[action + 1])
                    reached.update(graph.successor[edges].tolist())
    return weights


def _shares(policy: Policy, step: int, state: Any, names: list[Any]) -> list[float]:
    if step >= len(policy) or state not in policy[step]:
        raise InputError(f"policy[{step}]: no action for state {state!r}, which it reaches")
    place, choice = f"policy[{step}].{state}", policy[step][state]
    shares = choice if isinstance(choice, Mapping) else {choice: 1.0}
    for name in shares:
        if name not in names:
            raise InputError(f"{place}: {unknown('action', name, map(str, names))}")
    total = sum(number(share, f"{place}.{name}", 0, 1) for name, share in shares.items())
    if abs(total - 1) > SUM_TOLERANCE:
        raise InputError(f"{place}: probabilities sum to {total:.9g}, not 1")
    return [shares.get(name, 0.0) / total for name in names]


def _true_excess(
    problem: Problem, expansion: Expansion, weights: Floats, cost: str, epsilon: float
) -> float | None:
    """P(true total > (1 + epsilon) P), or None if there are too many totals to follow.

    The graph knows only rounded totals, whose excess probability is an upper bound on this.
    """
    graph, limit = expansion.graph, widened(problem.global_bounds[cost].limit, epsilon)
    offered: dict[Any, list[Any]] = {}
    runs, excess = {(0, 0.0): 1.0}, 0.0
    for layer_first in graph.layer_start[:-1]:
        later: dict[tuple[int, float], float] = defaultdict(float)
        for (position, total), flow in runs.items():
            first = graph.action_start[layer_first + position]
            if total > limit:  # costs are not negative here, so it stays over
                excess += flow
            elif graph.edge_start[first] < graph.edge_start[first + 1]:
                state = expansion.states[expansion.state_of_node[layer_first + position]].state
                if state not in offered:
                    offered[state] = list(problem.actions(state).values())
                for index, action in enumerate(offered[state], first):
                    if (share := weights[0, index]) > 0:
                        after = add_exactly(total, action.costs.get(cost, 0.0))
                        for edge in range(graph.edge_start[index], graph.edge_start[index + 1]):
                            later[int(graph.successor[edge]), after] += (
                                flow * share * graph.probability[edge]
                            )
        if len(later) > MAX_TRUE_TOTALS:
            return None
        runs = later
    return excess
