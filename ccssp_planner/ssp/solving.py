"""`solve`: from a problem to a checked solution."""

import dataclasses
import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import highspy
import numpy as np

from ccssp_planner.errors import InputError, unknown
from ccssp_planner.files.documents import integer, number
from ccssp_planner.ssp.evaluation import as_weights
from ccssp_planner.ssp.expansion import Expansion
from ccssp_planner.ssp.graph import usable_actions
from ccssp_planner.ssp.methods import METHODS, load_solver_kernels, run_method
from ccssp_planner.ssp.outcome import NEGLIGIBLE_GAP, Effort, relative_gap
from ccssp_planner.ssp.policies import Policy, evaluate_weights, named_policy
from ccssp_planner.ssp.problem import Problem
from ccssp_planner.ssp.reference.formulation import formulate
from ccssp_planner.ssp.reference.ilp import ACCURACY
from ccssp_planner.ssp.running_totals import expand_with_totals


@dataclass(frozen=True, kw_only=True)
class Solution:
    """What a solve found. The objective and constraints come from exact evaluation."""

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    objective: float | None = None
    bound: float | None = None  # proved: no feasible policy is better
    constraints: Mapping[str, float] = field(default_factory=dict)
    gap: float | None = None  # |objective - bound| / |objective|
    policy: Policy | None = field(default=None, repr=False)
    nodes: int  # reachable (state, step) pairs
    seconds: float  # without expanding the problem or loading kernels
    epsilon: float | None = None  # if set, global limits were checked at (1 + epsilon) times theirs


def solve(
    problem: Problem,
    method: Literal["auto", "ilp", "lp", "rounding"] = "auto",
    *,
    gap: float = 0.01,
    time_limit: float = 60.0,
    seed: int = 0,
    epsilon: float | None = None,
) -> Solution:
    """The best policy found in `time_limit` seconds, or the first one proved within `gap`.

    Policies are deterministic, except from `lp`, which gives the optimal stochastic policy under
    expected-cost bounds and only a bound under chance constraints. `seed` is for `rounding`.
    With `epsilon`, totals under global bounds are rounded up to a grid instead of kept exactly.
    """
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    effort = Effort(number(gap, "gap", 0, 1), seed=integer(seed, "seed", 0, 2**53))
    number(time_limit, "time_limit", 0, math.inf)
    expansion = expand_with_totals(problem, epsilon)
    return solve_expanded(problem, expansion, method, effort, time_limit, epsilon)


def solve_expanded(
    problem: Problem,
    expansion: Expansion,
    method: str,
    effort: Effort,
    time_limit: float,
    epsilon: float | None = None,
) -> Solution:
    load_solver_kernels()
    graph, started = expansion.graph, time.monotonic()
    outcome = run_method(method, graph, dataclasses.replace(effort, deadline=started + time_limit))
    weights = outcome.weights if outcome.policy is None else as_weights(graph, outcome.policy)
    if weights is None or (method == "lp" and problem.global_bounds):
        exact = None
    else:
        exact = evaluate_weights(problem, expansion, weights, epsilon)
    bound = float(0.0 - outcome.bound if problem.maximize else outcome.bound)
    without_policy = Solution(
        status="infeasible" if outcome.bound == math.inf else "unknown",
        bound=bound if math.isfinite(bound) else None,
        nodes=len(expansion.state_of_node),
        seconds=time.monotonic() - started,
        epsilon=epsilon if problem.global_bounds else None,
    )
    if weights is None or exact is None or not exact.feasible:
        return without_policy
    proved = relative_gap(exact.objective, bound)
    accuracy = NEGLIGIBLE_GAP if method == "auto" else ACCURACY
    return dataclasses.replace(
        without_policy,
        status="optimal" if proved <= max(effort.gap, accuracy) else "feasible",
        objective=exact.objective,
        constraints=exact.constraints,
        gap=proved if math.isfinite(proved) else None,
        policy=named_policy(expansion, weights, problem.horizon),
    )


def export_ilp(problem: Problem, path: Path, epsilon: float | None = None) -> None:
    """Write the ILP in the format that the name ends in, .mps or .lp."""
    graph = expand_with_totals(problem, epsilon).graph
    highs = formulate(graph, usable_actions(graph), integral=True, named=True)
    if problem.maximize:
        values = graph.value[0]
        highs.changeColsCost(len(values), np.arange(len(values), dtype=np.int32), -values)
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    if highs.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise InputError(f"HiGHS could not write {path.name}")
