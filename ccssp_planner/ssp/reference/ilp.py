"""The `ilp` method: the paper's formulation, handed whole to HiGHS and then checked exactly."""

import math

import highspy
import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.errors import SolverError
from ccssp_planner.ssp.decomposition.flows import follow
from ccssp_planner.ssp.graph import Graph, limits, node_of_action
from ccssp_planner.ssp.highs import run_highs
from ccssp_planner.ssp.outcome import Effort, Outcome
from ccssp_planner.ssp.reference.formulation import choice_columns, formulate

ANSWERED = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit)
INFEASIBLE = (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible)
ACCURACY = 1e-6  # of HiGHS's objective, relative
PRESOLVE_FROM = 500  # actions. Presolve can misjudge tiny coefficients; small models do without.


def solve_ilp(graph: Graph, effort: Effort, usable: Flags) -> Outcome:
    """A policy that meets the bounds only within HiGHS's tolerances is cut off, for another go."""
    highs, bound = formulate(graph, usable, integral=True), -math.inf
    highs.setOptionValue("mip_rel_gap", effort.gap)
    highs.setOptionValue("mip_abs_gap", 0.0)
    highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
    while True:
        status, info = run(highs, effort, presolve=usable.size >= PRESOLVE_FROM), highs.getInfo()
        if status in INFEASIBLE:
            return Outcome(math.inf)
        bound = max(bound, info.mip_dual_bound)
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return Outcome(bound)
        z = np.array(highs.getSolution().col_value)[choice_columns(graph)]
        policy = favourites(graph, z + usable[0])
        visits = follow(graph, policy[np.newaxis])
        value = float(visits.totals[0])
        if (visits.totals[1:] <= limits(graph)).all():
            error = value - info.objective_function_value
            return Outcome(
                min(bound + error * (abs(error) <= ACCURACY * max(abs(value), 1)), value), policy
            )
        if not effort.seconds_left:
            return Outcome(bound)
        _exclude(highs, graph, visits.node, visits.action)


def run(highs: highspy.Highs, effort: Effort, presolve: bool) -> highspy.HighsModelStatus:
    """Solve. Where presolve finds no solution or breaks down, try once more without it."""
    for setting in ("on", "off") if presolve else ("off",):
        highs.setOptionValue("presolve", setting)
        highs.setOptionValue("time_limit", effort.seconds_left)
        if (status := run_highs(highs)) in ANSWERED:
            return status
    if status not in INFEASIBLE:
        raise SolverError(f"HiGHS broke down: {highs.modelStatusToString(status)}")
    return status


def favourites(graph: Graph, scores: Floats) -> Indices:
    """The policy [1, node] that takes each node's best-scoring action."""
    order = np.lexsort((-scores, node_of_action(graph)))
    return order[graph.action_start[:-1]].astype(np.int32)[np.newaxis]


def _exclude(highs: highspy.Highs, graph: Graph, nodes: Indices, actions: Indices) -> None:
    """Some state that the policy reaches must choose another action."""
    others = np.isin(node_of_action(graph), nodes)
    others[actions] = False
    columns = choice_columns(graph)[others]
    highs.addRow(1.0, highspy.kHighsInf, len(columns), columns, np.ones(len(columns)))
