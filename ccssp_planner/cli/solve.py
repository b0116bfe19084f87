"""Solve a constrained or chance-constrained problem from a file."""

import argparse
from typing import TYPE_CHECKING, Any

from ccssp_planner.cli.console import add_force, bounded, ending_in, labelled, show
from ccssp_planner.errors import within

if TYPE_CHECKING:
    from ccssp_planner.ssp import Problem, Solution


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", help="YAML or JSON problem file; try ferry")
    parser.add_argument("--method", choices=("auto", "ilp", "lp", "rounding"), default="auto")
    parser.add_argument(
        "--gap", type=bounded(float, 0, 1), default=0.01, metavar="G",
        help="stop once this close to optimal, as a share (default: 0.01)",
    )  # fmt: skip
    parser.add_argument(
        "--time-limit", type=bounded(float, 0, float("inf")), default=60.0, metavar="S",
        help="then return the best policy so far (default: 60)",
    )  # fmt: skip
    parser.add_argument("--seed", type=bounded(int, 0, 2**53), default=0, help="for rounding")
    parser.add_argument(
        "--epsilon", type=bounded(float, 1e-9, 1), metavar="E",
        help="round totals to a grid; global limits may then be exceeded by this share",
    )  # fmt: skip
    parser.add_argument(
        "--export",
        type=ending_in(".mps", ".lp"),
        metavar="F",
        help="write the ILP to F.mps or F.lp instead",
    )
    add_force(parser)


def run(options: argparse.Namespace) -> None:
    from ccssp_planner.files.output_file import output_file
    from ccssp_planner.ssp import Problem, solve
    from ccssp_planner.ssp.solving import export_ilp

    problem = Problem.load(options.problem)
    if options.export:
        with output_file(options.export, options.force) as draft, within(options.problem):
            export_ilp(problem, draft, options.epsilon)
        show(options, {"exported": options.export}, [f"wrote {options.export}"])
        return
    with within(options.problem):
        solution = solve(
            problem,
            options.method,
            gap=options.gap,
            time_limit=options.time_limit,
            seed=options.seed,
            epsilon=options.epsilon,
        )
    policy = solution.policy and [
        {_key(problem, state): choice for state, choice in step.items()} for step in solution.policy
    ]
    show(options, vars(solution) | {"policy": policy}, _summary(problem, solution, options.method))


def _key(problem: "Problem", state: Any) -> str:
    """Under global bounds, `state|name=total|...`."""
    if not problem.global_bounds:
        return state
    totals = zip(problem.global_bounds, state.totals, strict=True)
    return "|".join([state.state, *(f"{name}={repr(t).removesuffix('.0')}" for name, t in totals)])


def _summary(problem: "Problem", solution: "Solution", method: str) -> list[str]:
    from ccssp_planner.ssp.running_totals import widened

    rows: dict[str, object] = {"status": solution.status}
    if solution.status == "unknown":
        why = "the LP gives only a bound here" if method == "lp" else "no feasible policy was found"
        rows["status"] = f"unknown ({why if solution.bound is not None else 'out of time'})"
    if solution.objective is not None:
        rows["objective"] = (
            f"{solution.objective:.8g} ({'maximised' if problem.maximize else 'minimised'})"
        )
    if solution.bound is not None:
        gap = "" if solution.gap is None else f" (gap {solution.gap:.3%})"
        rows["bound"] = f"{solution.bound:.8g}{gap}"
    meanings = [
        *(("P(failure)", bound) for bound in problem.risk_bounds.values()),
        *(("E[total]", bound) for bound in problem.cost_bounds.values()),
        *(
            (f"P(total > {widened(bound.limit, solution.epsilon):g})", bound.probability)
            for bound in problem.global_bounds.values()
        ),
    ]
    for (name, used), (meaning, bound) in zip(solution.constraints.items(), meanings, strict=False):
        rows[f"  {name}"] = f"{meaning} = {used:.6g} <= {bound:.6g}"
    if solution.epsilon:
        rows["epsilon"] = f"global limits are checked at {1 + solution.epsilon:g} times their value"
    if solution.policy and solution.policy[0]:
        (rows["first action"],) = solution.policy[0].values()
    rows["solved"] = f"{solution.nodes:,} nodes in {solution.seconds:.3g} s"
    return labelled(rows)
