"""Drive in a simulator, and measure how it went."""

import argparse
import dataclasses
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ccssp_planner.cli.console import (
    add_campaign,
    add_force,
    bounded,
    ending_in,
    note,
    refuse,
    show,
)
from ccssp_planner.cli.sim_table import comparison
from ccssp_planner.errors import InputError
from ccssp_planner.extras import needs

if TYPE_CHECKING:
    from ccssp_planner.sim.simulator import Setup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, share = parser.add_argument, bounded(float, 0, 1)
    add("simulator", choices=("highway-env", "sumo", "commonroad"))
    add("scenes", nargs="*", metavar="SCENE", help="CommonRoad files, or folders of them")
    add("--episodes", type=bounded(int, 1, 1e6), metavar="N", help="default: 1; for each scene")
    add("--seed", type=bounded(int, 0, 2**30), default=0, metavar="N", help="of the first episode")
    add("--baseline", action="store_true", help="also run the simulator's own driver")
    add("--config", metavar="F", help="parameter file, over the simulator's preset")
    add("--density", type=bounded(float, 0.1, 4), default=1.0, help="of the traffic")
    add("--seconds", type=bounded(float, 0.2, 3600), metavar="S", help="to drive for")
    add(
        "--rate", type=bounded(int, 5, 50), default=5, metavar="HZ", help="of planning (default: 5)"
    )
    add("--noise", type=bounded(float, 0, 2), default=0.0, metavar="M", help="on tracks' positions")
    add("--dropouts", type=share, default=0.0, metavar="P", help="of each track in each frame")
    add("--delay", type=bounded(float, 0, 2), default=0.0, metavar="S", help="of the tracks")
    add(
        "--sweep", type=ending_in(".png"), metavar="F.png", help="plot speed against the risk bound"
    )
    add("--animation", type=ending_in(".gif"), metavar="F.gif", help="of one episode")
    add("--report", metavar="F.html", help="of one episode")
    add("--record", metavar="BAG", help="one episode, as F.mcap or a rosbag2 folder")
    add_campaign(parser)
    add_force(parser)


def run(options: argparse.Namespace) -> int:
    from ccssp_planner.sim.metrics import brief, summarize

    setups = _setups(options)
    if options.simulator == "commonroad":
        refuse(options, "commonroad, whose traffic is recorded", density=1.0, rate=5)
    if options.sweep:
        refuse(options, "--sweep", animation=None, report=None, record=None)
        return _sweep(options, setups)
    if options.animation or options.report or options.record:
        if len(setups) > 1:
            raise InputError("saving a drive needs one episode; pick it with --seed")
        episodes = [_saved_episode(options, setups[0])]
    else:
        episodes = []
    own_driver = [dataclasses.replace(setup, baseline=True) for setup in setups if options.baseline]
    episodes += _campaign(options, setups[len(episodes) :] + own_driver)
    errors = sorted({episode["error"] for episode in episodes if "error" in episode})
    planned, baseline = (
        [e for e in part if "error" not in e]
        for part in (episodes[: len(setups)], episodes[len(setups) :])
    )
    for error in errors:
        note(f"ccssp: error: {error}")
    if planned:
        result = summarize(planned) | ({"baseline": summarize(baseline)} if baseline else {})
        runs = list(map(brief, planned))
        show(options, result | {"runs": runs, "errors": errors}, comparison(result, runs))
    return 2 if errors else 0


def _setups(options: argparse.Namespace) -> list["Setup"]:
    from ccssp_planner.planning.config import layered_config
    from ccssp_planner.sim.simulator import SIMULATORS, Setup

    if bool(options.scenes) != (options.simulator == "commonroad"):
        raise InputError("commonroad needs scene files, and the other simulators take none")
    scenes = [
        str(file)
        for given in map(Path, options.scenes)
        for file in sorted(given.glob("*.xml")) or [given]
    ]
    config = layered_config(SIMULATORS[options.simulator][1], options.config)
    names = ("simulator", "density", "seconds", "rate", "noise", "dropouts", "delay")
    shared = {name: getattr(options, name) for name in names}
    seeds = range(options.seed, options.seed + (options.episodes or 1))
    return [
        Setup(seed=s, scene=scene, config=config, **shared)
        for scene in scenes or [""]
        for s in seeds
    ]


def _campaign(options: argparse.Namespace, setups: list["Setup"]) -> list[dict[str, Any]]:
    from ccssp_planner.planning.planner import load_kernels
    from ccssp_planner.sim.campaign import run_campaign
    from ccssp_planner.sim.episode import measure

    load_kernels()  # once here, rather than in every worker at the same time
    files = sorted({file for setup in setups for file in (setup.scene, setup.config.driver_model)})
    return run_campaign(
        measure, setups, files=files, workers=options.workers, scheduler=options.scheduler
    )


def _saved_episode(options: argparse.Namespace, setup: "Setup") -> dict[str, Any]:
    from ccssp_planner.output_file import output_file
    from ccssp_planner.report.html_report import Report
    from ccssp_planner.sim.episode import Episode

    with ExitStack() as stack:
        gif, page, bag = (
            name and stack.enter_context(output_file(name, options.force))
            for name in (options.animation, options.report, options.record)
        )
        if bag:
            from ccssp_planner.replay.recorder import recording

            recorder = stack.enter_context(recording(bag))
        episode, frames = Episode(setup), []
        for frame in episode.drive():
            frames.append(frame)
            if bag:
                now = round(frame.scene.time * 1e9)
                recorder.add_scene(now, frame.scene)
                recorder.add_decision(now, "map", frame.decision, frame.scene, episode.planner)
        if page:
            report = Report()
            for frame in frames:
                report.add(*frame, episode.planner.carriageway)
            report.save(Path(setup.scene).name or f"{setup.simulator}, seed {setup.seed}", [], page)
        if gif:
            with needs("plot"):
                from ccssp_planner.report.animation import save_animation
            save_animation(episode.simulator.road, frames, gif)
    return episode.result()


def _sweep(options: argparse.Namespace, setups: list["Setup"]) -> int:
    with needs("plot"):
        from ccssp_planner.report.sweep_plot import save_sweep_plot
    from ccssp_planner.output_file import output_file
    from ccssp_planner.sim.metrics import summarize
    from ccssp_planner.sim.sweep import variants

    with output_file(options.sweep, options.force) as draft:
        groups = variants(setups, options.baseline)
        episodes = iter(_campaign(options, [setup for group in groups.values() for setup in group]))
        results = {name: [next(episodes) for _ in group] for name, group in groups.items()}
        for episode in (e for group in results.values() for e in group if "error" in e):
            raise InputError(episode["error"])
        points = {name: summarize(group) for name, group in results.items()}
        save_sweep_plot(points, draft)
    lines = [
        f"{name:<26} {point['mean_speed']:5.2f} m/s, {point['collisions']} collisions"
        + (f", mean risk {point['mean_risk']:.2%}" if "mean_risk" in point else "")
        for name, point in points.items()
    ]
    show(options, {"sweep": points}, lines)
    return 0
