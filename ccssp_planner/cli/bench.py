"""Measure the solver, the cycle, the driving or the running nodes."""

import argparse

from ccssp_planner.cli import (
    bench_cycle,
    bench_driving,
    bench_peer,
    bench_r157,
    bench_runtime,
    bench_solver,
    bench_steering,
)
from ccssp_planner.cli.console import add_campaign, add_force, bounded, ending_in, refuse

METHODS = ("auto", "ilp", "lp", "rounding")
GAP = 0.01
TIME_LIMIT = 10.0  # [s]
DEFAULTS = {"methods": METHODS, "gap": GAP, "time_limit": TIME_LIMIT, "seed": 0}  # or else None

SOLVER = {"horizons", "methods", "gap", "time_limit", "seed", "output"}
CAMPAIGN = {"seed", "workers", "scheduler"}
# What runs each benchmark, and the options that apply to it.
BENCHMARKS = {
    "grid": (bench_solver.run, SOLVER),
    "highway": (bench_solver.run, SOLVER),
    "cycle": (bench_cycle.run, {"config", "methods", "time_limit"}),
    "peer": (bench_peer.run, {"config", "scenes", "peer_python"}),
    "r157": (bench_r157.run, CAMPAIGN | {"config", "grids", "cases", "output"}),
    "steering": (bench_steering.run, CAMPAIGN | {"km"}),
    "merging": (bench_driving.merging, CAMPAIGN | {"runs", "give_way"}),
    "exits": (bench_driving.exits, CAMPAIGN | {"runs", "config"}),
    "routes": (bench_driving.routes, CAMPAIGN | {"runs", "road"}),
    "tracks": (bench_driving.tracks, CAMPAIGN | {"runs"}),
    "hazards": (bench_driving.hazards, CAMPAIGN | {"runs"}),
    "duals": (bench_runtime.duals, {"scenes", "runs", "seed"}),
    "map": (bench_runtime.large_map, {"km"}),
    "replay": (bench_runtime.replay, {"minutes"}),
    "soak": (bench_runtime.soak, {"minutes"}),
    "interrupts": (bench_runtime.interrupts, {"case", "runs", "seed"}),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("benchmark", choices=BENCHMARKS)
    parser.add_argument(
        "--config", metavar="F", help="parameter file, for cycle, peer, r157 and exits"
    )
    parser.add_argument("--horizons", type=int, nargs="+", metavar="H", help="default: the paper's")
    parser.add_argument("--methods", choices=METHODS, nargs="+", default=METHODS)
    parser.add_argument("--gap", type=bounded(float, 0, 1), default=GAP, help="to prove")
    parser.add_argument(
        "--time-limit", type=bounded(float, 0, 1e6), default=TIME_LIMIT, metavar="S",
        help="for each solve (default: 10)",
    )  # fmt: skip
    parser.add_argument(
        "--seed", type=bounded(int, 0, 2**31), default=0,
        help="the first to try; for r157 and routes, that of the sample",
    )  # fmt: skip
    bench_r157.add_arguments(parser)
    bench_driving.add_arguments(parser)
    bench_runtime.add_arguments(parser)
    bench_peer.add_arguments(parser)
    add_campaign(parser)
    parser.add_argument(
        "--km", type=bounded(float, 0.1, 1e5), help="for steering and map (default: 100)"
    )
    parser.add_argument(
        "-o", "--output", type=ending_in(".png"), metavar="F.png",
        help="default: rounding.png or r157.png, or the next free name",
    )  # fmt: skip
    add_force(parser)


def run(options: argparse.Namespace) -> None:
    benchmark, own = BENCHMARKS[options.benchmark]
    others = {name for _, names in BENCHMARKS.values() for name in names} - own
    unset = {name: DEFAULTS.get(name) for name in sorted(others)}
    refuse(options, f"bench {options.benchmark}", **unset)
    benchmark(options)
