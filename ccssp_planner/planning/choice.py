"""Solves a cycle's model, and settles for the least risky policy where none meets the bound."""

import math
from dataclasses import dataclass

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.planning.explain.attribution import risk_by_obstacle
from ccssp_planner.planning.lattice.longitudinal import BRAKE
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.planning.risk.road_ends import EDGES
from ccssp_planner.planning.rules import EMERGENCY, slowing_policy
from ccssp_planner.ssp.decomposition.pricing import Pass, cheapest_choice
from ccssp_planner.ssp.evaluation import first_action_totals
from ccssp_planner.ssp.methods import run_method
from ccssp_planner.ssp.outcome import Effort, relative_gap

TIE_BREAK = 1e-12  # weight of the cost when risk is minimised
# Where a collision looms, risks this close are beyond what the model can tell apart.
AS_RISKY = 1.25  # times
BOUND_WORTH = (15.0, 300.0)  # costs that the whole bound is likely to be worth, where it binds
WARM_MARGIN = 1.2


@dataclass(frozen=True)
class Choice:
    policy: Indices  # [mode, node]
    first_totals: Floats  # [first action, total] when the policy is followed after it
    gap: float
    unpriced: Pass  # the cheapest way on from each state, whatever its risk
    price: float  # of the whole risk bound, in costs; 0 where it is slack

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


def price_guesses(last_price: float) -> tuple[float, ...]:
    """The last cycle's is the best guess. A little more makes the first policy likelier to fit."""
    if not 0 < last_price < 100 * BOUND_WORTH[-1]:
        return BOUND_WORTH
    return WARM_MARGIN * last_price, max(BOUND_WORTH[-1], 10 * last_price)


def choose(model: HighwayModel, allowed: Flags, method: str, effort: Effort) -> Choice:
    """Where the bounds cannot all be met, comfort goes first."""
    graph = model.graph
    unpriced = cheapest_choice(graph, allowed, 1.0, np.zeros(len(graph.bounds)))
    outcome = run_method(method, graph, effort, allowed, unpriced)
    if outcome.policy is None and len(graph.cost):
        graph = graph._replace(cost=graph.cost[:0], bounds=graph.bounds[:1])
        outcome = run_method(method, graph, effort, allowed, unpriced)

    def evaluated(policy: Indices, best_start: bool = False) -> Choice:
        totals = first_action_totals(model.graph, policy)
        if best_start:  # a search that was cut short may have missed it
            policy = _with_best_start(policy, totals, allowed, model.graph.bounds)
        gap = relative_gap(float(totals[policy[0, 0], 0]), outcome.bound)
        return Choice(
            policy,
            totals,
            0.0 if outcome.bound == math.inf else min(gap, 1.0),
            unpriced,
            outcome.worth,
        )

    def priced(cost_weight: float) -> Choice:
        return evaluated(cheapest_choice(graph, allowed, cost_weight, np.ones(1)).choice[0])

    if outcome.policy is not None:
        return evaluated(outcome.policy, best_start=True)
    safest, bound = priced(TIE_BREAK), float(graph.bounds[0])
    if safest.risk <= bound:  # the search ran out of time or passes
        sensible = (priced(bound / price) for price in BOUND_WORTH if bound)
        return next((one for one in sensible if one.risk <= bound), safest)
    if safest.risk > EMERGENCY and _braking_may_help(model, safest.policy):
        braking = evaluated(slowing_policy(model, BRAKE))
        if braking.risk <= AS_RISKY * safest.risk:  # for the lowest impact speed
            return braking
    return safest


def _with_best_start(policy: Indices, totals: Floats, allowed: Flags, bounds: Floats) -> Indices:
    """The cheapest first action that meets the bounds if the policy is followed after it."""
    fits = allowed[0, : len(totals)] & (totals[:, 1:] <= bounds).all(axis=1)
    costs = np.where(fits, totals[:, 0], np.inf)
    if costs.min() < totals[policy[0, 0], 0] - 1e-9:
        policy = policy.copy()
        policy[0, 0] = costs.argmin()
    return policy


def _braking_may_help(model: HighwayModel, policy: Indices) -> bool:
    """Not against what comes from behind, nor against the doubt about where the road's edge is."""
    around, shares = model.surroundings, risk_by_obstacle(model, policy)
    worst = shares.argmax()
    if worst == len(shares) - 1:  # the share of what is out of sight
        return True
    is_behind = around.obstacles.position[worst, 0] < -around.obstacles.reach_along[worst] / 2
    return not is_behind and around.names[worst] not in EDGES
