"""Solves a cycle's model, and settles for the least risky policy where none meets the bound."""

import math
from dataclasses import dataclass

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.planning.ego import longitudinal
from ccssp_planner.planning.explain.attribution import risk_by_obstacle
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.ssp.evaluation import first_action_totals
from ccssp_planner.ssp.methods import run_method
from ccssp_planner.ssp.outcome import Effort, relative_gap
from ccssp_planner.ssp.pricing import Pass, cheapest_choice

TIE_BREAK = 1e-12  # weight of the cost when risk is minimised
UNAVOIDABLE = 0.5  # a least risk above this means a collision
AS_RISKY = 0.02  # risks this close are beyond what the model can tell apart in a collision


@dataclass(frozen=True)
class Choice:
    policy: Indices  # [mode, node]
    first_totals: Floats  # [first action, total] when the policy is followed after it
    gap: float
    unpriced: Pass  # the cheapest way on from each state, whatever its risk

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
    unpriced = cheapest_choice(graph, allowed, 1.0, np.zeros(len(graph.bounds)))
    outcome = run_method(method, graph, effort, allowed, unpriced)
    if outcome.policy is None and len(graph.cost):
        graph = graph._replace(cost=graph.cost[:0], bounds=graph.bounds[:1])
        outcome = run_method(method, graph, effort, allowed, unpriced)

    def evaluated(policy: Indices) -> Choice:
        totals = first_action_totals(model.graph, policy)
        gap = relative_gap(float(totals[policy[0, 0], 0]), outcome.bound)
        return Choice(policy, totals, 0.0 if outcome.bound == math.inf else min(gap, 1.0), unpriced)

    if outcome.policy is not None:
        return evaluated(outcome.policy)
    safest = evaluated(cheapest_choice(graph, allowed, TIE_BREAK, np.ones(1)).choice[0])
    if safest.risk > UNAVOIDABLE and not _threat_is_behind(model, safest.policy):
        braking = evaluated(_hardest_braking(model))
        if braking.risk <= safest.risk + AS_RISKY:
            return braking
    return safest


def _threat_is_behind(model: HighwayModel, policy: Indices) -> bool:
    obstacles, worst = model.surroundings.obstacles, risk_by_obstacle(model, policy).argmax()
    return obstacles.position[worst, 0] < -obstacles.reach_along[worst] / 2


def _hardest_braking(model: HighwayModel) -> Indices:
    """The policy with the lowest impact speed: it brakes throughout, and starts no change."""
    lattice = model.lattice
    commands = model.moves.command[lattice.move]
    carries_on = np.isin(lattice.shift, model.shifts.state_start)
    ranks = np.where(carries_on & (commands != longitudinal.SPEED_UP), np.arange(len(commands)), -1)
    policy = np.maximum.reduceat(ranks, lattice.action_start[:-1]).astype(np.int32)
    return np.tile(policy, (len(model.graph.value), 1))
