"""Solves a cycle's model, and settles for the least risky policy where none meets the bound."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.planning.impact import impact_speeds
from ccssp_planner.planning.lattice.longitudinal import BRAKE
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.ssp.decomposition.pricing import Pass, cheapest_choice
from ccssp_planner.ssp.evaluation import first_action_totals
from ccssp_planner.ssp.graph import Graph
from ccssp_planner.ssp.methods import run_method
from ccssp_planner.ssp.outcome import Effort, relative_gap

TIE_BREAK = 1e-14  # weight of the cost when risk is minimised
BOUND_WORTH = (15.0, 300.0)  # costs that the whole bound is likely to be worth, where it binds
WARM_MARGIN = 1.2
# Where the bound cannot be met, two risks count as the same if they differ by less than
MOST_WORTH = 1000.0  # the bound divided by this, for each unit of cost, and
BY_IMPACT = 0.05  # this, for each m/s of expected impact speed,
SERIOUS = 0.1  # or less in proportion, where the least risk is below this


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
    def cost(self) -> float:
        return float(self.first_totals[self.action, 0])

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


def choose(
    model: HighwayModel, allowed: Flags, allowance: float, method: str, effort: Effort
) -> Choice:
    """The cheapest policy within the bounds whose first step risks no more than the `allowance`.

    Where the bounds cannot all be met, comfort goes first.
    """
    first, affordable = slice(model.graph.action_start[1]), allowed.copy()
    affordable[:, first] &= model.graph.risk[0, 0, first] <= min(allowance, model.graph.bounds[0])
    if affordable[0, first].any() and (found := _within_bounds(model, affordable, method, effort)):
        return found
    return _least_risky(model, allowed)


def _within_bounds(
    model: HighwayModel, allowed: Flags, method: str, effort: Effort
) -> Choice | None:
    """None only if no policy meets the risk bound.

    A search that is cut short may end on a drastic first step, for want of having found a gentler
    one. It then goes on in the branch without those.
    """
    (lon, lat, _, _, lattice, _), first = model.choices, slice(model.graph.action_start[1])
    found = _searched(model.graph, allowed, method, effort)
    is_drastic = (lon.command[lattice.lon[first]] == BRAKE) | lat.escapes[lattice.lat[first]]
    if found and is_drastic[found.action] and found.gap > effort.gap:
        gentle = allowed.copy()
        gentle[:, first] &= ~is_drastic
        other = _searched(model.graph, gentle, method, effort) if gentle[0, first].any() else None
        if other and other.cost < found.cost and other.harsh_risk <= found.harsh_risk:
            return replace(other, gap=found.gap, unpriced=found.unpriced)
    return found


def _searched(whole: Graph, allowed: Flags, method: str, effort: Effort) -> Choice | None:
    graph, unpriced = whole, cheapest_choice(whole, allowed, 1.0, np.zeros(len(whole.bounds)))
    outcome = run_method(method, graph, effort, allowed, unpriced)
    if outcome.policy is None and len(graph.cost):
        graph = graph._replace(cost=graph.cost[:0], bounds=graph.bounds[:1])
        outcome = run_method(method, graph, effort, allowed, unpriced)

    def evaluated(policy: Indices) -> Choice:
        totals = first_action_totals(whole, policy)
        policy = _with_best_start(policy, totals, allowed, whole.bounds)
        gap = relative_gap(float(totals[policy[0, 0], 0]), outcome.bound)
        gap = 0.0 if outcome.bound == math.inf else min(gap, 1.0)
        return Choice(policy, totals, gap, unpriced, outcome.worth)

    if outcome.policy is not None:
        return evaluated(outcome.policy)
    safest, bound = evaluated(_priced(graph, allowed, TIE_BREAK)), float(graph.bounds[0])
    if not safest.risk <= bound:
        return None
    # The search ran out of time or passes.
    sensible = (
        evaluated(_priced(graph, allowed, bound / worth)) for worth in (*BOUND_WORTH, MOST_WORTH)
    )
    return next((one for one in sensible if one.risk <= bound), safest)


def _least_risky(model: HighwayModel, allowed: Flags) -> Choice:
    """Among policies that are as risky, the one that would hit least hard, then the cheapest."""
    graph, bound = model.graph, float(model.graph.bounds[0])
    least = float(graph.risk[0, 0, : graph.action_start[1]].min())
    cost_weight = TIE_BREAK + min(bound + least / 4, 20 * bound) / MOST_WORTH
    policy = _priced(graph, allowed, cost_weight)
    totals = first_action_totals(graph, policy)
    risks = np.where(allowed[0, : len(totals)], totals[:, 1], np.inf)
    scores = (
        risks
        + cost_weight * totals[:, 0]
        + BY_IMPACT * min(risks.min() / SERIOUS, 1.0) * impact_speeds(model)
    )
    policy[0, 0] = scores.argmin()
    unpriced = cheapest_choice(graph, allowed, 1.0, np.zeros(len(graph.bounds)))
    return Choice(policy, totals, 0.0, unpriced, 0.0)


def _priced(graph: Graph, allowed: Flags, cost_weight: float) -> Indices:
    """The policy with the least risk plus `cost_weight` times its cost."""
    prices = np.eye(len(graph.bounds))[0]
    return np.asarray(cheapest_choice(graph, allowed, cost_weight, prices).choice[0])


def _with_best_start(policy: Indices, totals: Floats, allowed: Flags, bounds: Floats) -> Indices:
    """The cheapest first action that meets the bounds if the policy is followed after it."""
    fits = allowed[0, : len(totals)] & (totals[:, 1:] <= bounds).all(axis=1)
    costs = np.where(fits, totals[:, 0], np.inf)
    if costs.min() < totals[policy[0, 0], 0] - 1e-9:
        policy = policy.copy()
        policy[0, 0] = costs.argmin()
    return policy
