"""`solve`: from a problem to a checked solution."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from ccssp_planner.documents import number
from ccssp_planner.ssp.decomposition import decompose
from ccssp_planner.ssp.evaluation import as_weights
from ccssp_planner.ssp.outcome import NEGLIGIBLE_GAP, Effort, relative_gap
from ccssp_planner.ssp.policies import Policy, evaluate_weights, named_policy
from ccssp_planner.ssp.problem import Problem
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


def solve(problem: Problem, *, gap: float = 0.01, time_limit: float = 60.0) -> Solution:
    """The best deterministic policy found in `time_limit` seconds, or one proved within `gap`."""
    number(gap, "gap", 0, 1)
    expansion = expand_with_totals(problem)
    nodes = len(expansion.state_of_node)
    started = time.monotonic()
    outcome = decompose(expansion.graph, Effort(gap, started + time_limit))
    if outcome.policy is None:
        return Solution(
            status="infeasible" if outcome.bound == math.inf else "unknown",
            nodes=nodes,
            seconds=time.monotonic() - started,
        )
    weights = as_weights(expansion.graph, outcome.policy)
    exact = evaluate_weights(problem, expansion, weights, None)
    if not exact.feasible:
        return Solution(status="unknown", nodes=nodes, seconds=time.monotonic() - started)
    bound = -outcome.bound if problem.maximize else outcome.bound
    proved = relative_gap(exact.objective, bound)
    return Solution(
        status="optimal" if proved <= max(gap, NEGLIGIBLE_GAP) else "feasible",
        objective=exact.objective,
        bound=bound,
        constraints=exact.constraints,
        gap=proved,
        seconds=time.monotonic() - started,
        policy=named_policy(expansion, weights, problem.horizon),
        nodes=nodes,
    )
