"""Estimate a driver model from recorded traffic."""

import argparse
import dataclasses
from pathlib import Path

from ccssp_planner.cli.console import add_force, labelled, show
from ccssp_planner.cli.traffic_arguments import add_traffic_arguments, read_observed
from ccssp_planner.errors import within


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_traffic_arguments(parser)
    parser.add_argument("-o", "--output", metavar="F.yaml", required=True, help="the model file")
    parser.add_argument("--source", metavar="TEXT", help="credit to keep in it; default: the names")
    parser.add_argument(
        "--set", type=setting, action="append", default=[], metavar="NAME=X",
        help="your own figure for a surprise, such as braking_rate=2",
    )  # fmt: skip
    add_force(parser)


def setting(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    return name.strip(), float(value)


def run(options: argparse.Namespace) -> None:
    from ccssp_planner.files.output_file import output_file
    from ccssp_planner.fitting.model_fit import fit, lane_changes
    from ccssp_planner.prediction.surprises import FIGURES, Surprises

    own = dict(options.set)
    with within("--set"):
        Surprises.parse(own)
    with output_file(options.output, options.force) as draft:
        observed = read_observed(options, clean_copies=True)
        names = [Path(name).name for name in options.tracks]
        listed = ", ".join(names[:3]) + (f" and {len(names) - 3} more" if names[3:] else "")
        model = fit(observed, options.source or listed)
        grounds = {**model.surprises.grounds, **dict.fromkeys(own, "set by the user")}
        surprises = dataclasses.replace(model.surprises, grounds=grounds, **own)
        model = dataclasses.replace(model, surprises=surprises)
        draft.write_text(model.as_yaml(), encoding="utf-8")
    samples = observed.samples.originals()
    tracks, changes = len(set(samples.track.tolist())), lane_changes(samples)
    figures = {
        name: {"value": getattr(surprises, name), "grounds": grounds[name]} for name in FIGURES
    }
    lines = labelled(
        {name: "{value:<8.3g} {grounds}".format(**one) for name, one in figures.items()}
    )
    lines.append(
        f"fitted {tracks} tracks with {changes} lane changes; set driver_model to {options.output}"
    )
    result = {"tracks": tracks, "lane_changes": changes, "surprises": figures}
    show(options, result | {"model": options.output}, lines)
