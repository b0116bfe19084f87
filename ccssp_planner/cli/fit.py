"""Estimate a driver model from recorded traffic."""

import argparse
from pathlib import Path

from ccssp_planner.cli.console import add_force, show
from ccssp_planner.cli.traffic_arguments import add_traffic_arguments, read_samples


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_traffic_arguments(parser)
    parser.add_argument("-o", "--output", metavar="F.yaml", required=True, help="the model file")
    parser.add_argument("--source", metavar="TEXT", help="credit to keep in it; default: the names")
    add_force(parser)


def run(options: argparse.Namespace) -> None:
    from ccssp_planner.output_file import output_file
    from ccssp_planner.prediction.fitting import fit, lane_changes

    with output_file(options.output, options.force) as draft:
        samples = read_samples(options)
        names = [Path(name).name for name in options.tracks]
        listed = ", ".join(names[:3]) + (f" and {len(names) - 3} more" if names[3:] else "")
        draft.write_text(fit(samples, options.source or listed).as_yaml(), encoding="utf-8")
    tracks, changes = len(set(samples.track.tolist())), lane_changes(samples)
    line = f"fitted {tracks} tracks with {changes} lane changes; set driver_model to "
    result = {"tracks": tracks, "lane_changes": changes}
    show(options, result | {"model": options.output}, [line + options.output])
