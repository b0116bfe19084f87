"""`ccssp bench r157`: its own options, and its tables."""

import argparse
from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from typing import Any

from ccssp_planner.cli.console import bounded, refuse, show
from ccssp_planner.extras import needs

GRIDS = ("cut-in-low", "cut-in-high", "braking", "cut-out")
DEFAULT_CASES = 40
ALL = "all"
TITLES = {
    "sample": "Crashes in the sample, with the 95% interval of their share [%]",
    "full_grid": "Crashes in the full grids",
    "full_grid_own_gap": "The same, with each driver starting at its own gap instead of 2 s",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--grids", choices=GRIDS, nargs="+", metavar="GRID",
        help=f"for r157: any of {', '.join(GRIDS)} (default: all)",
    )  # fmt: skip
    parser.add_argument(
        "--cases", type=_count_or_all, metavar="N",
        help=f"for r157: the planner's cases in each grid, or all (default: {DEFAULT_CASES})",
    )  # fmt: skip


def run(options: argparse.Namespace) -> None:
    from ccssp_planner.bench.r157.comparison import LABELS, compare
    from ccssp_planner.bench.r157.summary import summarise
    from ccssp_planner.files.output_file import free_name, output_file
    from ccssp_planner.planning.config import layered_config

    count = None if options.cases == ALL else options.cases or DEFAULT_CASES
    if count is None:
        refuse(options, "--cases all", seed=0)
    config = layered_config("", options.config)
    plot = options.output or (None if options.json else free_name("r157.png"))
    if plot:
        with needs("plot"):
            from ccssp_planner.bench.r157.crash_map import save_crash_map
    with output_file(plot, options.force) if plot else nullcontext() as draft:
        comparisons = compare(
            [grid for grid in GRIDS if grid in (options.grids or GRIDS)],
            config,
            count=count,
            seed=options.seed,
            workers=options.workers,
            scheduler=options.scheduler,
        )
        if draft:
            save_crash_map(comparisons, draft)
    grids = {comparison.grid: summarise(comparison) for comparison in comparisons}
    tables = [table for table in TITLES if count or table != "sample"]
    lines = [line for table in tables for line in _table(table, grids, LABELS)]
    lines += [
        "ideal: the brakes act at once. Otherwise after 0.75 s, on a ramp (TTC rule: 0.35 s).",
        "must avoid: by the rule of UN R157, 5.2.5.2. This is no test of compliance.",
        f"plot: {plot}",
    ]
    result = {"seed": options.seed, "cases": count or ALL, "grids": grids}
    show(options, result | {"plot": plot and str(plot)}, lines)


def _count_or_all(text: str) -> int | str:
    try:
        return text if text == ALL else bounded(int, 1, 1e6)(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a whole number or all, got {text}") from None


def _table(table: str, grids: Mapping[str, Any], labels: Mapping[str, str]) -> Iterator[str]:
    rows = {
        grid if name == "all" else f"{grid}, {name.replace('_', ' ')}": part[table]
        for grid, summary in grids.items()
        for name, part in summary["parts"].items()
        if part[table]
    }
    if not rows:
        return
    drivers = [driver for driver in labels if any(driver in row for row in rows.values())]
    cells = [["", "cases", *(labels[driver] for driver in drivers)]]
    for name, row in rows.items():
        cases = max(share["cases"] for share in row.values())
        cells.append([name, str(cases), *(_cell(row.get(driver)) for driver in drivers)])
    name_width, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
    yield TITLES[table]
    for name, *figures in cells:
        yield "  ".join([name.ljust(name_width), *map(str.rjust, figures, widths)])
    yield ""


def _cell(share: Mapping[str, Any] | None) -> str:
    if not share or not share["cases"]:
        return "-"
    if "interval" in share:
        low, high = share["interval"]
        return f"{share['crashes']} ({100 * low:.0f}-{100 * high:.0f})"
    return f"{share['crashes']} ({share['share']:.2%})"
