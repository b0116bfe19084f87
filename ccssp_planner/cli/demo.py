"""Steer a car through highway-env: simulator, planner and tracker nodes, over DDS."""

import argparse
import statistics
from typing import Any

from ccssp_planner.cli.console import add_output, bounded, labelled, note, show
from ccssp_planner.extras import needs
from ccssp_planner.ros import interrupts

PRESET = "highway_env_steered.yaml"
DENSITY = 0.7  # in the usual traffic, a change that takes 4 s seldom finds a gap


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=bounded(int, 0, 2**31), default=8, help="of the traffic")
    parser.add_argument("--seconds", type=bounded(float, 1, 300), default=30.0, help="to drive for")
    add_output(parser, "demo.gif")


def run(options: argparse.Namespace) -> None:
    # A library that is being imported may swallow Ctrl-C, so it is noted and acted on afterwards.
    with interrupts.deferred(), needs("all"):
        from tqdm import tqdm

        from ccssp_planner.report.animation import save_animation
        from ccssp_planner.ros.closed_loop import drive_live

        interrupts.check()
    from ccssp_planner.files.output_file import free_name, output_file
    from ccssp_planner.files.resources import shipped_config
    from ccssp_planner.planning.config import layered_config
    from ccssp_planner.sim.episode import Episode
    from ccssp_planner.sim.simulator import Setup
    from ccssp_planner.sim.summary import brief

    output, config = options.output or free_name("demo.gif"), layered_config(PRESET, None)
    with output_file(output, options.force) as draft:
        episode = Episode(
            Setup(
                seed=options.seed,
                density=DENSITY,
                rate=config.rate,
                seconds=options.seconds,
                config=config,
                steered=True,
            )
        )
        note("Starting the nodes. A first start compiles kernels, which takes a few minutes.")
        drive = drive_live(episode, shipped_config(PRESET))
        frames, total = [next(drive)], round(options.seconds * config.rate) + 1
        frames += tqdm(drive, "Driving", total, initial=1, unit=" decisions", mininterval=0.5)
        note("Drawing the animation.")
        save_animation(episode.simulator.road, frames, draft)
    summary = brief(episode.result()) | {
        "ok_cycles": sum(frame.decision.status.name == "OK" for frame in frames),
        "risk_bound": config.risk_bound,
        "median_solve_ms": 1e3 * statistics.median(frame.decision.solve_time for frame in frames),
        "animation": str(output),
    }
    show(options, summary, summary_lines(summary))


def summary_lines(summary: dict[str, Any]) -> list[str]:
    rows = {
        "drove": "{seconds:g} s at {mean_speed:.1f} m/s on average",
        "collisions": "{collisions}",
        "overtook": "{overtakes} cars, with {lane_changes} lane changes",
        "decisions": "{cycles}, of which {ok_cycles} OK",
        "risk": "at most {max_ok_risk:.3%} while OK (bound {risk_bound:.1%})",
        "solve time": "{median_solve_ms:.1f} ms median",
        "animation": "{animation}",
    }
    return labelled({label: text.format(**summary) for label, text in rows.items()})
