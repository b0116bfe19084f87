"""`ccssp bench grid` and `highway`: the paper's table."""

import argparse
from contextlib import nullcontext
from typing import Any

from ccssp_planner.cli.console import note, show
from ccssp_planner.errors import InputError
from ccssp_planner.extras import needs

HEADER = " h    Δ  method    status      objective    bound    risk     gap   seconds"


def run(options: argparse.Namespace) -> None:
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
