"""Unrolls a Problem into a layered Graph, visiting only what is reachable."""

from array import array
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.errors import InputError
from ccssp_planner.ssp.graph import Graph, ranges, starts
from ccssp_planner.ssp.problem import Problem, check_action, check_risk

MAX_STATES = 250_000  # distinct ones, which each cost a call of the successor function
MAX_NODES = 1_000_000  # (state, step) pairs
MAX_EDGES = 10_000_000


@dataclass(frozen=True)
class Expansion:
    """A graph, and the problem's own names for its parts."""

    graph: Graph
    states: list[Any]
    state_of_node: Indices
    action_names: list[list[Any]]  # [state] in the order of its nodes' actions


def expand(problem: Problem) -> Expansion:
    """The graph of a problem without global bounds."""
    table = _StateTable(problem)
    layer = np.zeros(1, dtype=np.int32)  # its states, in rising order
    layers, actions, successors, probabilities = [], [], [], []
    nodes = edges = 0
    for step in range(problem.horizon + 1):
        last = step == problem.horizon
        nodes = _within_limit(nodes + len(layer), MAX_NODES, "nodes", step)
        offered, edge_ids = table.actions_of(layer, last, step, edges)
        edges += len(edge_ids)
        layers.append(layer)
        actions.append(offered)
        probabilities.append(np.frombuffer(table.probability)[edge_ids])
        layer, positions = np.unique(_view(table.target)[edge_ids], return_inverse=True)
        successors.append(positions)
        if not len(layer):
            break

    state_of_node, action = np.concatenate(layers), np.concatenate(actions)
    action_counts = _view(table.action_count)[state_of_node]
    if len(layers) > problem.horizon:
        action_counts[-len(layers[-1]) :] = 1
    risk = _rows(table.risk, len(table.states))[:, np.repeat(state_of_node, action_counts)]
    amounts = _rows(table.amounts, len(table.edge_count))[:, action]
    graph = Graph(
        layer_start=starts([len(states) for states in layers]),
        action_start=starts(action_counts),
        edge_start=starts(_view(table.edge_count)[action]),
        successor=np.concatenate(successors).astype(np.int32),
        probability=np.concatenate(probabilities),
        mode_transition=np.ones((len(layers), 1, 1)),
        value=np.ascontiguousarray(-amounts[:1] if problem.maximize else amounts[:1]),
        risk=np.ascontiguousarray(risk[:, np.newaxis]),
        cost=np.ascontiguousarray(amounts[1:, np.newaxis]),
        bounds=np.array([*problem.risk_bounds.values(), *problem.cost_bounds.values()], float),
    )
    return Expansion(graph, table.states, state_of_node, table.action_names)


class _StateTable:
    """Each state's risks and actions, asked for once. Action 0 is the one that ends a run."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._numbers: dict[Hashable, int] = {}
        self._described = 0  # states are numbered as found, so those with actions come first
        self.states: list[Hashable] = []
        self.action_names: list[list[Any]] = []
        self.risk = array("d")
        self.first_action, self.action_count = array("i"), array("i")
        self.amounts = array("d", [0.0] * (1 + len(problem.cost_bounds)))  # value, then costs
        self.first_edge, self.edge_count = array("i", [0]), array("i", [0])
        self.target, self.probability = array("i"), array("d")
        self._number(problem.initial, 0)

    def actions_of(
        self, layer: Indices, last: bool, step: int, edges: int
    ) -> tuple[Indices, Indices]:
        """The actions of a layer's states, and those actions' edges."""
        if last:
            return np.zeros_like(layer), layer[:0]
        found = len(self.states)
        for index in range(self._described, found):
            self._describe(index, step)
        self._described = found
        actions = ranges(_view(self.first_action)[layer], _view(self.action_count)[layer])
        counts = _view(self.edge_count)[actions]
        _within_limit(edges + int(counts.sum()), MAX_EDGES, "transitions", step)
        return actions, ranges(_view(self.first_edge)[actions], counts)

    def _number(self, state: Hashable, step: int) -> int:
        if (index := self._numbers.get(state)) is None:
            index = self._numbers[state] = len(self.states)
            _within_limit(index + 1, MAX_STATES, "states", step)
            risk = self._problem.risk(state)
            check_risk(self._problem, state, risk)
            self.states.append(state)
            self.risk.extend(risk.get(name, 0.0) for name in self._problem.risk_bounds)
            self.action_names.append([])
            self.first_action.append(0)
            self.action_count.append(1)
        return index

    def _describe(self, index: int, step: int) -> None:
        state = self.states[index]
        if not (actions := self._problem.actions(state)):
            return
        self.action_names[index] = list(actions)
        self.first_action[index], self.action_count[index] = len(self.edge_count), len(actions)
        for name, action in actions.items():
            check_action(self._problem, state, name, action)
            self.amounts.append(action.value)
            self.amounts.extend(action.costs.get(cost, 0.0) for cost in self._problem.cost_bounds)
            self.first_edge.append(len(self.target))
            total = sum(action.next.values())
            for successor, probability in action.next.items():
                if probability > 0:
                    self.target.append(self._number(successor, step + 1))
                    self.probability.append(probability / total)
            self.edge_count.append(len(self.target) - self.first_edge[-1])
        _within_limit(len(self.target), MAX_EDGES, "transitions", step)


def _within_limit(count: int, limit: int, what: str, step: int) -> int:
    if count > limit:
        raise InputError(f"too large: more than {limit:,} {what} by step {step}")
    return count


def _view(values: "array[int]") -> Indices:
    return np.frombuffer(values, dtype=np.int32)


def _rows(values: "array[float]", columns: int) -> Floats:
    return np.frombuffer(values).reshape(columns, len(values) // columns).T
