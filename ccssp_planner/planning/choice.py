"""Solves a cycle's model, and settles for the least risky policy where none meets the bound."""

import math
from dataclasses import dataclass

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.planning import longitudinal
from ccssp_planner.planning.explanation import risk_by_obstacle
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.ssp.evaluation import first_action_totals
from ccssp_planner.ssp.methods import run_method
from ccssp_planner.ssp.outcome import Effort, relative_gap
from ccssp_planner.ssp.pricing import cheapest_choice

TIE_BREAK = 1e-12  # weight of the cost when risk is minimised
UNAVOIDABLE = 0.5  # a least risk above this means a collision
AS_RISKY = 0.02  # risks this close are beyond what the model can tell apart in a collision


@dataclass(frozen=True)
class Choice:
    policy: Indices  # [mode, node]
    first_totals: Floats  # [first action, total] when the policy is followed after it
    gap: float

    @property
    def action(self) -> int:
        return int(self.policy[0, 0])

    @property
    def risk(self) -> float:
        return min(float(self.first_totals[self.action, 1]), 1.0)

    @property
    def harsh_risk(self) -> float:
        """The probability of exceeding the comfort limit; 0 without one."""
        return min(float(self.first_totals[self.action, 2:].sum()), 1.0)


def choose(model: HighwayModel, allowed: Flags, method: str, effort: Effort) -> Choice:
    """Where the bounds cannot all be met, comfort goes first."""
    graph = model.graph
    outcome = run_method(method, graph, effort, allowed)
    if outcome.policy is None and len(graph.cost):
        graph = graph._replace(cost=graph.cost[:0], bounds=graph.bounds[:1])
        outcome = run_method(method, graph, effort, allowed)
    if (policy := outcome.policy) is None:
        policy = cheapest_choice(graph, allowed, TIE_BREAK, np.ones(1))[1][0]
    choice = _evaluated(model, policy, outcome.bound)
    if outcome.policy is None and choice.risk > UNAVOIDABLE and _threat_is_ahead(model, policy):
        braking = _evaluated(model, _hardest_braking(model), outcome.bound)
        if braking.risk <= choice.risk + AS_RISKY:
            return braking
    return choice


def _evaluated(model: HighwayModel, policy: Indices, bound: float) -> Choice:
    totals = first_action_totals(model.graph, policy)
    value = float(totals[policy[0, 0], 0])
    return Choice(
        policy, totals, 0.0 if bound == math.inf else min(relative_gap(value, bound), 1.0)
    )


def _threat_is_ahead(model: HighwayModel, policy: Indices) -> bool:
    return model.surroundings.obstacles.position[risk_by_obstacle(model, policy).argmax(), 0] > 0


def _hardest_braking(model: HighwayModel) -> Indices:
    """The policy with the lowest impact speed: it brakes throughout, and starts no change."""
    lattice = model.lattice
    commands = model.moves.command[lattice.move]
    carries_on = np.isin(lattice.shift, model.shifts.state_start)
    ranks = np.where(carries_on & (commands != longitudinal.SPEED_UP), np.arange(len(commands)), -1)
    policy = np.maximum.reduceat(ranks, lattice.action_start[:-1]).astype(np.int32)
    return np.tile(policy, (len(model.graph.value), 1))
