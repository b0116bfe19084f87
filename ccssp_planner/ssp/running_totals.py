"""GCC-SSP: carries each bounded total in the state, exactly or on the paper's epsilon grid."""

import dataclasses
import functools
import math
from collections.abc import Hashable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ccssp_planner.errors import InputError
from ccssp_planner.files.documents import number
from ccssp_planner.ssp.expansion import Expansion, expand
from ccssp_planner.ssp.problem import Action, Problem, check_action


class StateWithTotals(NamedTuple):
    """A policy's key under global bounds; equal to the plain tuple (state, totals)."""

    state: Hashable
    totals: tuple[float, ...]  # so far, in the order of `global_bounds`


@functools.lru_cache(maxsize=1 << 16)
def add_exactly(total: float, cost: float) -> float:
    """Add as decimals, so that 0.1 + 0.2 does not exceed a limit of 0.3."""
    return float(Decimal(repr(float(total))) + Decimal(repr(float(cost))))


@functools.lru_cache(maxsize=1 << 16)
def add_on_grid(total: float, cost: float, limit: float, epsilon: float, horizon: int) -> float:
    """Add the cost, rounded up to a multiple of K = epsilon * P / h.

    The h roundings add at most epsilon * P, whatever the largest cost. Totals beyond
    (1 + epsilon) P all become infinity.
    """
    if total == math.inf:
        return total
    unit = _fraction(epsilon) * _fraction(limit) / horizon
    rounded = (round(Fraction(total) / unit) + math.ceil(_fraction(cost) / unit)) * unit
    return float(rounded) if rounded <= (1 + _fraction(epsilon)) * _fraction(limit) else math.inf


def widened(limit: float, epsilon: float | None) -> float:
    """The limit that a policy is checked against: P, or (1 + epsilon) P."""
    return float((1 + _fraction(epsilon or 0)) * _fraction(limit))


def expand_with_totals(problem: Problem, epsilon: float | None = None) -> Expansion:
    """The graph of any problem. Each global bound becomes one more cost row.

    That row is 1 where a run ends with its total over the limit. Only the final total counts:
    with negative costs, a total may pass the limit and come back.
    """
    if epsilon is not None:
        _check_epsilon(problem, epsilon)
    if not problem.global_bounds:
        return expand(problem)
    expansion = expand(_augment(problem, epsilon))
    graph, bounds = expansion.graph, problem.global_bounds.values()
    totals = np.array([state.totals for state in expansion.states])
    exceeded = totals > [widened(bound.limit, epsilon) for bound in bounds]
    state_of_action = np.repeat(expansion.state_of_node, np.diff(graph.action_start))
    rows = exceeded[state_of_action].T & (np.diff(graph.edge_start) == 0)
    graph = graph._replace(
        cost=np.ascontiguousarray(np.concatenate([graph.cost, rows[:, np.newaxis]])),
        bounds=np.append(graph.bounds, [bound.probability for bound in bounds]),
    )
    return dataclasses.replace(expansion, graph=graph)


def _augment(problem: Problem, epsilon: float | None) -> Problem:
    @functools.cache
    def checked_actions(state: Hashable) -> dict[Any, Action]:
        offered = dict(problem.actions(state) or {})
        for name, action in offered.items():
            check_action(problem, state, name, action)
            for cost in problem.global_bounds:
                if epsilon is not None and action.costs.get(cost, 0) < 0:
                    raise InputError(
                        f"states.{state}.actions.{name}.costs.{cost}: "
                        f"epsilon needs costs of at least 0, got {action.costs[cost]:g}"
                    )
        return offered

    def add(total: float, cost: float, limit: float) -> float:
        if epsilon is None:
            return add_exactly(total, cost)
        return add_on_grid(total, cost, limit, epsilon, problem.horizon)

    def actions(key: StateWithTotals) -> dict[Any, Action]:
        augmented = {}
        for name, action in checked_actions(key.state).items():
            totals = tuple(
                add(total, action.costs.get(cost, 0.0), bound.limit)
                for total, (cost, bound) in zip(
                    key.totals, problem.global_bounds.items(), strict=True
                )
            )
            successors = {StateWithTotals(to, totals): p for to, p in action.next.items()}
            augmented[name] = Action(action.value, successors, action.costs)
        return augmented

    risk = functools.cache(problem.risk)
    return dataclasses.replace(
        problem,
        initial=StateWithTotals(problem.initial, (0.0,) * len(problem.global_bounds)),
        actions=actions,
        risk=lambda key: risk(key.state),
    )


def _check_epsilon(problem: Problem, epsilon: float) -> None:
    number(epsilon, "epsilon", 1e-9, 1)
    for name, bound in problem.global_bounds.items():
        if bound.limit <= 0:
            raise InputError(
                f"global_bounds.{name}.limit: epsilon needs a limit above 0, got {bound.limit:g}"
            )


def _fraction(value: float) -> Fraction:
    return Fraction(repr(float(value)))
