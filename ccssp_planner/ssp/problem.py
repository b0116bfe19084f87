"""A problem as its owner states it: by a successor function, or in a file."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ccssp_planner.errors import InputError, unknown, within
from ccssp_planner.files.documents import (
    PathLike,
    describe,
    integer,
    mapping,
    number,
    read_document,
    record,
)
from ccssp_planner.files.resources import find

MAX_HORIZON = 10_000
SUM_TOLERANCE = 1e-6  # by which an action's probabilities may miss 1; they are then rescaled


@dataclass(frozen=True)
class Action:
    """What an action adds to the objective and to each cost, and where it leads."""

    value: float
    next: Mapping[Any, float]  # state -> probability
    costs: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class GlobalBound:
    """P(the total of a cost over the run > limit) <= probability."""

    limit: float
    probability: float


@dataclass(frozen=True, kw_only=True)
class Problem:
    """A finite-horizon stochastic shortest path problem with any mix of constraints.

    States are any hashable values. `actions(state)` gives the actions by name, and none ends the
    run. `risk(state)` gives the probability of failure there, by criterion. Each is called once
    for each reachable state. A failure does not end a run.
    """

    initial: Hashable
    horizon: int
    actions: Callable[[Any], Mapping[Any, Action]]
    risk: Callable[[Any], Mapping[str, float]] = lambda state: {}
    risk_bounds: Mapping[str, float] = field(default_factory=dict)  # P(failure at any step)
    cost_bounds: Mapping[str, float] = field(default_factory=dict)  # E[total]
    global_bounds: Mapping[str, GlobalBound] = field(default_factory=dict)
    maximize: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "horizon", integer(self.horizon, "horizon", 0, MAX_HORIZON))
        for name, bound in self.risk_bounds.items():
            number(bound, f"risk_bounds.{name}", 0, 1)
        for name, bound in self.cost_bounds.items():
            number(bound, f"cost_bounds.{name}")
        for name, total in self.global_bounds.items():
            number(total.limit, f"global_bounds.{name}.limit")
            number(total.probability, f"global_bounds.{name}.probability", 0, 1)

    @classmethod
    def load(cls, path: PathLike) -> "Problem":
        """Read a problem file, checking every state, reachable or not."""
        with within(path):
            return _parse(read_document(find(path, "example")))


def check_risk(problem: Problem, state: Any, risk: Mapping[str, float]) -> None:
    try:
        for name, probability in risk.items():
            if name not in problem.risk_bounds:
                raise InputError(f"risk: {_unbounded(name, problem.risk_bounds)}")
            number(probability, f"risk.{name}", 0, 1)
    except InputError as error:
        raise InputError(f"states.{state}.{error}") from None


def check_action(problem: Problem, state: Any, name: Any, action: Action) -> None:
    """Places are spelled out only on an error: that takes longer than the checks."""
    if not isinstance(action, Action):
        raise InputError(
            f"states.{state}.actions.{name}: expected an Action, got {describe(action)}"
        )
    try:
        number(action.value, "value")
        for cost, amount in action.costs.items():
            if cost not in problem.cost_bounds and cost not in problem.global_bounds:
                known = {**problem.cost_bounds, **problem.global_bounds}
                raise InputError(f"costs: {_unbounded(cost, known)}")
            number(amount, f"costs.{cost}")
        for successor, p in action.next.items():
            if type(p) is not float or not 0 <= p <= 1:
                number(p, f"next.{successor}", 0, 1 + SUM_TOLERANCE)
        if abs((total := math.fsum(action.next.values())) - 1) > SUM_TOLERANCE * (1 + 1e-6):
            raise InputError(f"next: probabilities sum to {total:.9g}, not 1")
    except InputError as error:
        raise InputError(f"states.{state}.actions.{name}.{error}") from None


def _unbounded(name: str, bounds: Mapping[str, Any]) -> str:
    return str(unknown("criterion", name, bounds)) + ("" if bounds else "; it has no bound")


def _parse(document: Any) -> Problem:
    bounds = ("risk_bounds", "cost_bounds", "global_bounds")
    top = record(document, "", ("horizon", "initial", "states"), ("objective", *bounds))
    objective = top.get("objective", "minimize")
    objective = objective.lower() if isinstance(objective, str) else objective
    if objective not in ("minimize", "maximize"):
        raise InputError(f"objective: expected minimize or maximize, got {describe(objective)}")
    states = {
        name: record(state, f"states.{name}", optional=("risk", "actions"))
        for name, state in mapping(top["states"], "states").items()
    }
    risks = {name: mapping(s.get("risk"), f"states.{name}.risk") for name, s in states.items()}
    actions: dict[str, dict[str, Action]] = {name: {} for name in states}
    problem = Problem(
        initial=str(top["initial"]),
        horizon=top["horizon"],
        actions=actions.__getitem__,
        risk=risks.__getitem__,
        risk_bounds=mapping(top.get("risk_bounds"), "risk_bounds"),
        cost_bounds=mapping(top.get("cost_bounds"), "cost_bounds"),
        global_bounds={
            name: GlobalBound(**record(bound, f"global_bounds.{name}", ("limit", "probability")))
            for name, bound in mapping(top.get("global_bounds"), "global_bounds").items()
        },
        maximize=objective == "maximize",
    )
    if problem.initial not in states:
        raise InputError(f"initial: {unknown('state', problem.initial, states)}")
    for state, entries in states.items():
        check_risk(problem, state, risks[state])
        for name, entry in mapping(entries.get("actions"), f"states.{state}.actions").items():
            place = f"states.{state}.actions.{name}"
            fields = record(entry, place, ("next",), ("value", "costs"))
            action = actions[state][name] = Action(
                fields.get("value", 0.0),
                mapping(fields["next"], f"{place}.next"),
                mapping(fields.get("costs"), f"{place}.costs"),
            )
            for successor in action.next:
                if successor not in states:
                    raise InputError(f"{place}.next: {unknown('state', successor, states)}")
            check_action(problem, state, name, action)
    return problem
