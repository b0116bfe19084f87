"""Drive in highway-env: a simulator node and the planner node, over DDS on this machine."""

import argparse
from typing import Any

from ccssp_planner.cli.console import add_output, bounded, labelled, note, show
from ccssp_planner.extras import needs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=bounded(int, 0, 2**31), default=0, help="of the traffic")
    parser.add_argument("--seconds", type=bounded(float, 1, 300), default=30.0, help="to drive for")
    add_output(parser, "demo.gif")


def run(options: argparse.Namespace) -> None:
    with needs("all"):
        from tqdm import tqdm

        from ccssp_planner.report.animation import save_animation
        from ccssp_planner.ros.closed_loop import drive_live
    from ccssp_planner.output_file import free_name, output_file
    from ccssp_planner.resources import shipped_config
    from ccssp_planner.sim.highway_env import HighwayEnv
    from ccssp_planner.sim.recording import summarize

    output = options.output or free_name("demo.gif")
    with output_file(output, options.force) as draft:
        simulator = HighwayEnv(options.seed, rate=10.0, duration=options.seconds)
        note("Starting the planner node. Its first start compiles kernels, in under a minute.")
        drive = drive_live(simulator, shipped_config("highway_env.yaml"))
        frames, total = [next(drive)], round(options.seconds / simulator.period) + 1
        frames += tqdm(drive, "Driving", total, initial=1, unit=" decisions", mininterval=0.5)
        note("Drawing the animation.")
        save_animation(simulator.road, frames, draft)
    summary = summarize(frames, simulator.collided) | {"animation": str(output)}
    show(options, summary, summary_lines(summary))


def summary_lines(summary: dict[str, Any]) -> list[str]:
    rows = {
        "drove": "{seconds:g} s at {mean_speed:.1f} m/s on average",
        "collisions": "{collisions}",
        "overtook": "{overtakes} cars, with {lane_changes} lane changes",
        "decisions": "{decisions}, of which {ok_decisions} OK",
        "risk": "at most {max_ok_risk:.2%} while OK (bound {risk_bound:.0%})",
        "solve time": "{median_solve_ms:.1f} ms median",
    } | ({"animation": "{animation}"} if "animation" in summary else {})
    return labelled({label: text.format(**summary) for label, text in rows.items()})
