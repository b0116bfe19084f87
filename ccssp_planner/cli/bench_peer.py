"""`ccssp bench peer`: our cycle's time against the CommonRoad reactive planner's."""

import argparse
from pathlib import Path
from typing import Any

from ccssp_planner.cli.console import note, show
from ccssp_planner.errors import InputError

HEADER = f"{'[ms]':<5}  horizon  plans      p50      p99  CPU p50  CPU p99"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--peer-python", metavar="PATH",
        help="for peer: a Python that has commonroad-reactive-planner",
    )  # fmt: skip


def run(options: argparse.Namespace) -> None:
    from ccssp_planner.bench.peer import compare, peer_settings, time_scene
    from ccssp_planner.planning.config import layered_config
    from ccssp_planner.replay.recorded_traffic import traffic_files
    from ccssp_planner.sim.simulator import SIMULATORS, Setup

    if not options.scenes:
        raise InputError("bench peer needs --scenes, with CommonRoad files or their folder")
    config = layered_config(SIMULATORS["commonroad"].preset_for(False), options.config)
    settings = peer_settings(options.peer_python)
    drives, errors = {}, []
    for file in map(str, traffic_files(options.scenes)):
        drive = time_scene(
            options.peer_python, Setup(simulator="commonroad", scene=file, config=config)
        )
        if "error" in drive:
            errors.append(drive["error"])
            note(f"left out {drive['error']}")
        else:
            drives[file] = drive
            note(f"timed {Path(file).name} for {drive['seconds']:.1f} s")
    if not drives:
        raise InputError("no scene could be driven by both planners")

    result = compare(list(drives.values()))
    result["ours"]["horizon"] = config.horizon
    result["peer"] |= settings
    result["scenes"] = [
        {"scene": file, "seconds": drive["seconds"], "peer_failed": drive["peer_failed"]}
        | compare([drive])
        for file, drive in drives.items()
    ]
    show(options, result | {"errors": errors}, _lines(result))


def _lines(result: dict[str, Any]) -> list[str]:
    lines = [HEADER]
    for planner in ("ours", "peer"):
        own = result[planner]
        times = "".join(
            f"{own[key]:9.1f}" for key in ("p50_ms", "p99_ms", "cpu_p50_ms", "cpu_p99_ms")
        )
        lines.append(f"{planner:<5}{own['horizon']:7g} s{own['plans']:7}{times}")
    scenes = result["scenes"]
    ratios = [scene["ratio"] for scene in scenes]
    return [
        *lines,
        "",
        f"ratio of the medians: {result['ratio']:.1f}, or {result['cpu_ratio']:.1f} in CPU time; "
        f"from {min(ratios):.1f} to {max(ratios):.1f} by scene",
        f"scenes: {len(scenes)}, of which {sum(scene['peer_failed'] for scene in scenes)} "
        "ended early because the peer had no plan or ran out of map",
        f"peer: commonroad-reactive-planner {result['peer']['version']}",
    ]
