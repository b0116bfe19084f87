"""`ccssp bench cycle`: the time of a planning cycle, stage by stage."""

import argparse
import dataclasses

from ccssp_planner.cli.console import note, show


def run(options: argparse.Namespace) -> None:
    from ccssp_planner.bench.cycle import against_ilp, time_cycles
    from ccssp_planner.planning.config import layered_config

    config = layered_config("", options.config)
    deeper = dataclasses.replace(config, horizon=8.0, branching_drivers=3)
    runs = {
        "40 agents": time_cycles(config),
        "400 agents": time_cycles(config, 400),
        "8 s, 3 drivers": time_cycles(deeper),
        "10 s, 3 drivers": time_cycles(dataclasses.replace(deeper, horizon=10.0)),
    }
    result = runs["40 agents"] | {
        "agents_400": runs["400 agents"],
        "deeper": runs["8 s, 3 drivers"],
        "deepest": runs["10 s, 3 drivers"],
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
