"""The `lp` and `rounding` methods, which both start from the ILP's linear relaxation."""

import math
from typing import NamedTuple

import highspy
import numpy as np

from ccssp_planner.arrays import Flags, Floats
from ccssp_planner.ssp.decomposition.flows import follow
from ccssp_planner.ssp.evaluation import policy_totals
from ccssp_planner.ssp.graph import Graph, limits, node_of_action, row_scales
from ccssp_planner.ssp.outcome import Effort, Outcome
from ccssp_planner.ssp.reference.formulation import formulate
from ccssp_planner.ssp.reference.ilp import INFEASIBLE, PRESOLVE_FROM, favourites, run

TRIES = 1000
MARGINS = (1e-13, 1e-10, 1e-8, 1e-6)  # shares of the bounds held back from HiGHS, tried in turn
UNUSED = 1e-200  # the weight of an action without flow, where its state has none at all


class Relaxation(NamedTuple):
    bound: float
    flows: Floats | None = None  # [j, action] the paper's x^j; None unless solved


def relax(graph: Graph, effort: Effort, usable: Flags) -> Relaxation:
    highs = formulate(graph, usable, integral=False)
    highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
    status = run(highs, effort, presolve=usable.size >= PRESOLVE_FROM)
    if status != highspy.HighsModelStatus.kOptimal:
        return Relaxation(math.inf if status in INFEASIBLE else -math.inf)
    columns = np.array(highs.getSolution().col_value).reshape(-1, usable.size)
    return Relaxation(highs.getInfo().objective_function_value, columns[:-1].clip(min=0) * usable)


def solve_lp(graph: Graph, effort: Effort, usable: Flags) -> Outcome:
    """The bound, and for expected costs alone the stochastic policy x(s, a) / sum(x(s, .))."""
    bound = None
    for margin in MARGINS:
        held_back = graph.bounds - margin * row_scales(graph) * (graph.bounds != 0)
        relaxed = relax(graph._replace(bounds=held_back), effort, usable)
        bound = relaxed.bound if bound is None else bound
        if relaxed.flows is None or len(graph.risk):
            break
        flow, node = relaxed.flows[0], node_of_action(graph)
        fallback = np.isin(np.arange(len(flow)), favourites(graph, usable[0].astype(float)))
        flow = np.where(np.bincount(node, flow)[node] > 0, flow, fallback)
        weights = (flow / np.bincount(node, flow)[node])[np.newaxis]
        if (policy_totals(graph, weights)[1:] <= limits(graph)).all():
            return Outcome(bound, weights=weights)
    return Outcome(-math.inf if bound is None else bound)


def solve_by_rounding(graph: Graph, effort: Effort, usable: Flags) -> Outcome:
    return round_randomly(graph, relax(graph, effort, usable), effort)


def round_randomly(graph: Graph, relaxed: Relaxation, effort: Effort) -> Outcome:
    """Algorithm 1: draw each state's action in proportion to z, until the policy is feasible.

    The LP leaves z free above its flows, so the least z is used, max_j x^j.
    """
    if relaxed.flows is None:
        return Outcome(relaxed.bound)
    rng, z = np.random.default_rng(effort.seed), relaxed.flows.max(axis=0) + UNUSED
    for _ in range(TRIES):
        policy = favourites(graph, np.log(z) + rng.gumbel(size=len(z)))
        totals = follow(graph, policy[np.newaxis]).totals
        if (totals[1:] <= limits(graph)).all():
            return Outcome(min(relaxed.bound, totals[0]), policy)
        if not effort.seconds_left:
            break
    return Outcome(relaxed.bound)
