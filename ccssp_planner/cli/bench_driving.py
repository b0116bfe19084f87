"""`ccssp bench merging`, `exits`, `routes`, `tracks` and `hazards`: many short drives."""

import argparse
from collections.abc import Callable, Sequence
from typing import Any

from ccssp_planner.cli.console import bounded, show_figures
from ccssp_planner.errors import InputError

RUNS = {"merging": 200, "exits": 100, "routes": 100, "tracks": 2000, "hazards": 300}
GIVE_WAY = 1 / 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--runs", type=bounded(int, 1, 1e6), metavar="N",
        help="for merging and interrupts (default: 200), exits and routes (100), tracks (2000), "
        "hazards (300) and duals (12)",
    )  # fmt: skip
    add(
        "--give-way", type=bounded(float, 0, 1), metavar="P",
        help="for merging: the share of drivers who do (default: a third)",
    )  # fmt: skip
    add("--road", metavar="MAP", help="for routes")


def merging(options: argparse.Namespace) -> None:
    from ccssp_planner.bench.merging import merge_run, summarize

    share = GIVE_WAY if options.give_way is None else options.give_way
    jobs = [(seed, share) for seed in _seeds(options)]
    show_figures(options, summarize(_campaign(options, merge_run, jobs)))


def exits(options: argparse.Namespace) -> None:
    from ccssp_planner.bench.exits import exit_run, summarize
    from ccssp_planner.planning.config import layered_config

    config = layered_config("sumo.yaml", options.config)
    jobs = [(seed, config) for seed in _seeds(options)]
    show_figures(options, summarize(_campaign(options, exit_run, jobs)))


def routes(options: argparse.Namespace) -> None:
    from ccssp_planner.bench.routes import drive_trip, summarize, trips

    if not options.road:
        raise InputError("bench routes needs --road")
    jobs = trips(options.road, len(_seeds(options)), options.seed)
    show_figures(options, summarize(_campaign(options, drive_trip, jobs)))


def tracks(options: argparse.Namespace) -> None:
    from ccssp_planner.bench.tracks import drive_twice, summarize

    show_figures(options, summarize(_campaign(options, drive_twice, _seeds(options))))


def hazards(options: argparse.Namespace) -> None:
    from ccssp_planner.bench.hazards.forcing import situation, summarize

    show_figures(options, summarize(_campaign(options, situation, _seeds(options))))


def _seeds(options: argparse.Namespace) -> range:
    return range(options.seed, options.seed + (options.runs or RUNS[options.benchmark]))


def _campaign(
    options: argparse.Namespace, work: Callable[[Any], Any], jobs: Sequence[Any]
) -> list[Any]:
    from ccssp_planner.planning.planner import load_kernels
    from ccssp_planner.sim.campaign import run_campaign

    load_kernels()
    files = [options.road or ""]
    return run_campaign(
        work, jobs, files=files, workers=options.workers, scheduler=options.scheduler
    )
