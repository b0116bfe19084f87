"""Rebuild the paper's table, time planning cycles, drive the R157 grids, or steer a car."""

import argparse
import dataclasses
from contextlib import nullcontext
from typing import Any

from ccssp_planner.cli import bench_r157, bench_steering
from ccssp_planner.cli.console import add_force, bounded, ending_in, note, refuse, show
from ccssp_planner.errors import InputError
from ccssp_planner.extras import needs

METHODS = ("auto", "ilp", "lp", "rounding")
GAP = 0.01
TIME_LIMIT = 10.0  # [s]
HEADER = " h    Δ  method    status      objective    bound    risk     gap   seconds"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("benchmark", choices=("grid", "highway", "cycle", "r157", "steering"))
    parser.add_argument("--config", metavar="F", help="parameter file, for cycle and r157")
    parser.add_argument("--horizons", type=int, nargs="+", metavar="H", help="default: the paper's")
    parser.add_argument("--methods", choices=METHODS, nargs="+", default=METHODS)
    parser.add_argument("--gap", type=bounded(float, 0, 1), default=GAP, help="to prove")
    parser.add_argument(
        "--time-limit", type=bounded(float, 0, 1e6), default=TIME_LIMIT, metavar="S",
        help="for each solve (default: 10)",
    )  # fmt: skip
    parser.add_argument(
        "--seed", type=bounded(int, 0, 2**31), default=0,
        help="the first to try; for r157, that of the sample",
    )  # fmt: skip
    bench_r157.add_arguments(parser)
    parser.add_argument("--km", type=bounded(float, 0.1, 1e5), help="to steer for (default: 100)")
    parser.add_argument(
        "-o", "--output", type=ending_in(".png"), metavar="F.png",
        help="default: rounding.png or r157.png, or the next free name",
    )  # fmt: skip
    add_force(parser)


def run(options: argparse.Namespace) -> None:
    if options.benchmark == "steering":
        refuse(
            options,
            "bench steering",
            horizons=None,
            methods=METHODS,
            gap=GAP,
            config=None,
            output=None,
        )
        bench_steering.run(options)
        return
    refuse(options, f"bench {options.benchmark}", km=None)
    if options.benchmark == "r157":
        refuse(options, "bench r157", horizons=None, methods=METHODS, gap=GAP)
        if options.time_limit != TIME_LIMIT:
            raise InputError("--time-limit does not apply to bench r157")
        bench_r157.run(options)
        return
    refuse(options, f"bench {options.benchmark}", **bench_r157.OWN_DEFAULTS)
    if options.benchmark == "cycle":
        refuse(options, "bench cycle", horizons=None, gap=GAP, seed=0, output=None)
        _cycle(options)
    else:
        refuse(options, f"bench {options.benchmark}", config=None)
        _paper_table(options)


def _cycle(options: argparse.Namespace) -> None:
    from ccssp_planner.bench.cycle import against_ilp, time_cycles
    from ccssp_planner.planning.config import layered_config

    config = layered_config("", options.config)
    deeper = dataclasses.replace(config, horizon=8.0, branching_drivers=3)
    runs = {
        "40 agents": time_cycles(config),
        "400 agents": time_cycles(config, 400),
        "8 s, 3 drivers": time_cycles(deeper),
    }
    result = runs["40 agents"] | {
        "agents_400": runs["400 agents"],
        "deeper": runs["8 s, 3 drivers"],
    }
    stages = "".join(f"{stage:>9}" for stage in result["stage_p50_ms"])
    lines = [f"{'[ms]':<15}    p50    p99{stages}  worst gap"]
    for name, own in runs.items():
        stages = "".join(f"{spent:9.2f}" for spent in own["stage_p50_ms"].values())
        lines.append(
            f"{name:<15}{own['p50_ms']:7.1f}{own['p99_ms']:7.1f}{stages}{own['max_gap']:11.2%}"
        )
    if "ilp" in options.methods:
        note(f"timing the ILP, for up to {options.time_limit:g} s on each of three scenes")
        result["ilp"] = against_ilp(config, options.time_limit)
        lines += [
            f"{kind} solve: auto {row['auto_ms']:.1f} ms, ILP {row['ilp_ms']:,.0f} ms"
            + " and not finished" * (not row["ilp_finished"])
            for kind, row in zip(
                ("sparse", "dense", "infeasible"), result["ilp"]["scenes"], strict=True
            )
        ]
    show(options, result, lines)


def _paper_table(options: argparse.Namespace) -> None:
    from ccssp_planner.bench.paper_table import FAMILIES, table_rows
    from ccssp_planner.files.output_file import free_name, output_file
    from ccssp_planner.ssp.outcome import Effort

    family = FAMILIES[options.benchmark]
    horizons = options.horizons or list(family.least_nodes)
    if set(horizons) - set(family.least_nodes):
        raise InputError(f"--horizons: choose from {', '.join(map(str, family.least_nodes))}")
    plot = (options.output or free_name("rounding.png")) if "rounding" in options.methods else None
    if plot:
        with needs("plot"):
            from ccssp_planner.report.rounding_plot import save_rounding_plot
    effort, rows = Effort(options.gap, seed=options.seed), []
    with output_file(plot, options.force) if plot else nullcontext() as draft:
        for row in table_rows(family, horizons, options.methods, effort, options.time_limit):
            rows.append(row)
            note(f"solved h = {row['horizon']}, Δ = {row['risk_bound']:.0%}")
        if draft:
            save_rounding_plot(rows, options.benchmark, draft)
    lines = [HEADER, *(_line(row, method) for row in rows for method in row["methods"]), ""]
    lines += [
        f"h = {row['horizon']}: seed {row['seed']}, {row['nodes']:,} nodes in the graph, "
        f"{row['tree_nodes']:.3g} in a tree"
        for row in rows[::2]
    ]
    lines += [f"plot: {plot}"] if plot else []
    show(options, {"rows": rows, "plot": plot and str(plot)}, lines)


def _line(row: dict[str, Any], method: str) -> str:
    result = row["methods"][method]
    columns = (("objective", 9, ".3f"), ("bound", 8, ".3f"), ("risk", 7, ".2%"), ("gap", 7, ".2%"))
    cells = [
        ("-" if result.get(key) is None else format(result[key], style)).rjust(width)
        for key, width, style in columns
    ]
    start = f"{row['horizon']:2} {row['risk_bound']:4.0%}  {method:<9} {result['status']:<11}"
    return f"{start} {' '.join(cells)} {result['seconds']:9.4f}"
