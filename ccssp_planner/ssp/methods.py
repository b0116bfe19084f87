"""The methods by name, for any graph."""

import functools
import math

import numpy as np

from ccssp_planner.arrays import Flags
from ccssp_planner.ssp.decomposition.branches import Branch
from ccssp_planner.ssp.decomposition.folding import can_fold, fold, unfolded
from ccssp_planner.ssp.decomposition.local.splitter import LocalSplitter
from ccssp_planner.ssp.decomposition.polishing import sweep
from ccssp_planner.ssp.decomposition.pricing import Pass
from ccssp_planner.ssp.decomposition.search import decompose
from ccssp_planner.ssp.evaluation import as_weights, policy_totals
from ccssp_planner.ssp.expansion import expand
from ccssp_planner.ssp.graph import Graph, node_of_action, usable_actions
from ccssp_planner.ssp.outcome import Effort, Outcome
from ccssp_planner.ssp.problem import Action, Problem
from ccssp_planner.ssp.reference.flattening import flatten
from ccssp_planner.ssp.reference.ilp import solve_ilp
from ccssp_planner.ssp.reference.relaxation import solve_by_rounding, solve_lp

METHODS = {"auto": decompose, "ilp": solve_ilp, "lp": solve_lp, "rounding": solve_by_rounding}

# The decomposition keeps 2^n copies of each state for n risk criteria; the ILP grows with n.
MAX_CRITERIA = 8
MAX_COPIES = 20_000_000


def run_method(
    method: str,
    graph: Graph,
    effort: Effort,
    allowed: Flags | None = None,
    unpriced: Pass | None = None,
) -> Outcome:
    """Solve with only the allowed[mode, action], if given, and their `unpriced` pass, if made."""
    copies = (len(graph.value) * int(graph.layer_start[-1])) << len(graph.risk)
    if method == "auto" and (len(graph.risk) > MAX_CRITERIA or copies > MAX_COPIES):
        method = "ilp"
    if method == "auto" and allowed is None and can_fold(graph):
        shorter = fold(graph)
        found = decompose(shorter, effort, usable_actions(shorter))
        policy = None if found.policy is None else unfolded(graph, found.policy)
        return Outcome(found.bound, policy)
    usable = usable_actions(graph, allowed)
    if method == "auto":  # a bound of 0 rules out actions that the given pass may have taken
        return decompose(graph, effort, usable, unpriced if graph.bounds.all() else None)
    if len(graph.value) == 1:
        return METHODS[method](graph, effort, usable)
    flat = flatten(graph)
    outcome = METHODS[method](flat.graph, effort, usable[flat.mode, flat.action][np.newaxis])
    if outcome.policy is None:
        return Outcome(outcome.bound)
    policy = np.tile(graph.action_start[:-1], (len(graph.value), 1))
    mode, action = flat.mode[outcome.policy[0]], flat.action[outcome.policy[0]]
    policy[mode, node_of_action(graph)[action]] = action
    return Outcome(outcome.bound, policy)


@functools.cache
def load_solver_kernels() -> None:
    """Compile the kernels, or load them from the cache, so that no solve has to."""
    stay = {"stay": Action(1.0, {0: 1.0})}
    graph = expand(
        Problem(initial=0, horizon=1, actions=lambda _: stay, risk_bounds={"r": 1})
    ).graph
    run_method("auto", graph, Effort())
    policy = graph.action_start[np.newaxis, :-1].copy()
    totals = policy_totals(graph, as_weights(graph, policy))
    sweep(graph, usable_actions(graph), policy, totals, np.ones(1), np.ones(1), 0.0)
    splitter = LocalSplitter(graph, usable_actions(graph), price=1.0)
    splitter.split(Branch(-math.inf, 0, (), np.ones(1)), incumbent=1.0, gap=0.0)
