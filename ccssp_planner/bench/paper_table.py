"""The paper's Table I, with every method."""

import dataclasses
import importlib.util
import itertools
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ccssp_planner.errors import InputError
from ccssp_planner.ssp import Problem, benchmarks
from ccssp_planner.ssp.decomposition.flows import follow
from ccssp_planner.ssp.expansion import Expansion, expand
from ccssp_planner.ssp.graph import Graph, edge_targets, node_of_action, usable_actions
from ccssp_planner.ssp.methods import run_method
from ccssp_planner.ssp.outcome import Effort
from ccssp_planner.ssp.reference.relaxation import relax, round_randomly
from ccssp_planner.ssp.solving import solve_expanded

RISK_BOUNDS = (0.05, 0.10)
ROUNDINGS = 100
BINDS = 1.001  # the bound must raise the cost by at least this factor


class Family(NamedTuple):
    make: Callable[[int, float, int], Problem]
    least_nodes: dict[int, int]  # by horizon: the paper's count


FAMILIES = {
    "grid": Family(benchmarks.grid, {10: 506, 25: 6201, 30: 10416, 35: 16206}),
    "highway": Family(benchmarks.highway, {4: 2438, 5: 7666, 6: 20576, 7: 49526}),
}


def table_rows(
    family: Family, horizons: Sequence[int], methods: Sequence[str], effort: Effort, seconds: float
) -> Iterator[dict[str, Any]]:
    """One row for each horizon and risk bound."""
    for horizon in horizons:
        seed, widest, expansion = _first_binding(family, horizon, effort.seed)
        for bound in RISK_BOUNDS:
            problem = dataclasses.replace(widest, risk_bounds={"crash": bound})
            graph = expansion.graph._replace(bounds=np.array([bound]))
            bounded, results = dataclasses.replace(expansion, graph=graph), {}
            for method in methods:
                solution = solve_expanded(problem, bounded, method, effort, seconds)
                keys = ("status", "objective", "bound", "gap", "seconds")
                results[method] = {key: getattr(solution, key) for key in keys}
                results[method]["risk"] = solution.constraints.get("crash")
            if importlib.util.find_spec("stormpy"):
                results["storm"] = _storm(graph)
            row = {"horizon": horizon, "risk_bound": bound, "seed": seed, "methods": results}
            row |= {"nodes": len(expansion.state_of_node), "tree_nodes": tree_nodes(graph)}
            if "rounding" in methods:
                solved = results["rounding"]["bound"] is not None
                row["rounding_ratios"] = _rounding_ratios(graph, seconds) if solved else []
            yield row


def tree_nodes(graph: Graph) -> float:
    """How many nodes the search would have if histories were never merged."""
    targets = edge_targets(graph)
    sources = np.repeat(node_of_action(graph), np.diff(graph.edge_start))
    histories = np.zeros(graph.layer_start[-1])
    histories[0] = 1.0
    for first, end in itertools.pairwise(graph.edge_start[graph.action_start[graph.layer_start]]):
        np.add.at(histories, targets[first:end], histories[sources[first:end]])
    return float(histories.sum())


def _storm(graph: Graph) -> dict[str, Any]:
    from ccssp_planner.bench.storm import storm_optimum

    try:
        optimum, seconds = storm_optimum(graph)
    except AttributeError:
        raise InputError("the installed stormpy is older than 2; upgrade or remove it") from None
    return {"status": "randomised", "bound": optimum, "seconds": seconds}


def _first_binding(family: Family, horizon: int, first: int) -> tuple[int, Problem, Expansion]:
    """The first seed that is as large as the paper's, feasible at 5%, and bound at 10%."""
    for seed in itertools.count(first):
        problem = family.make(horizon, max(RISK_BOUNDS), seed)
        try:
            expansion = expand(problem)
        except InputError:  # past the size limit
            continue
        if len(expansion.state_of_node) >= family.least_nodes[horizon]:
            tight, loose, free = (
                run_method(
                    "auto", expansion.graph._replace(bounds=np.array([bound])), Effort(passes=12)
                )
                for bound in (*RISK_BOUNDS, 1.0)
            )
            if tight.policy is not None and loose.bound >= BINDS * free.bound:
                break
    return seed, problem, expansion


def _rounding_ratios(graph: Graph, seconds: float) -> list[float]:
    """The proved bound over the cost of each rounding that succeeds, all from one LP solution."""
    relaxed = relax(graph, Effort(deadline=time.monotonic() + 2 * seconds), usable_actions(graph))
    best = run_method("auto", graph, Effort(gap=1e-4, passes=300)).bound
    ratios = []
    for seed in range(ROUNDINGS):
        effort = Effort(deadline=time.monotonic() + seconds / ROUNDINGS, seed=seed)
        if (policy := round_randomly(graph, relaxed, effort).policy) is not None:
            ratios.append(best / float(follow(graph, policy[np.newaxis]).totals[0]))
    return ratios
