"""`ccssp bench soak`, `interrupts`, `replay`, `map` and `duals`: how the software runs."""

import argparse

from ccssp_planner.cli.console import bounded, show_figures
from ccssp_planner.errors import InputError
from ccssp_planner.extras import needs

CASES = ("busy", "starting", "compiling", "simulator", "player")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--minutes", type=bounded(int, 1, 1e4), help="for soak and replay (default: 10)")
    add("--case", choices=CASES, help="for interrupts (default: busy)")
    add("--scenes", nargs="+", metavar="FILE", help="of recorded traffic, for duals and peer")


def soak(options: argparse.Namespace) -> None:
    with needs("ros"):
        from ccssp_planner.bench.live.soak import soak

    show_figures(options, soak(options.minutes or 10))


def interrupts(options: argparse.Namespace) -> None:
    with needs("ros"):
        from ccssp_planner.bench.live.interrupts import interrupt_often

    show_figures(
        options, interrupt_often(options.case or "busy", options.runs or 200, options.seed)
    )


def replay(options: argparse.Namespace) -> None:
    from ccssp_planner.bench.long_replay import time_replay

    show_figures(options, time_replay(options.minutes or 10))


def large_map(options: argparse.Namespace) -> None:
    from ccssp_planner.bench.large_map import time_map

    show_figures(options, time_map(max(options.km or 100.0, 2.0)))


def duals(options: argparse.Namespace) -> None:
    from ccssp_planner.bench.duals import count_changes
    from ccssp_planner.replay.recorded_traffic import traffic_files

    if not options.scenes:
        raise InputError("bench duals needs --scenes")
    files = [str(file) for file in traffic_files(options.scenes)]
    seeds = range(options.seed, options.seed + (options.runs or 12))
    show_figures(options, count_changes(files, seeds))
