"""The arguments that `fit` and `score` share."""

import argparse
import math
from typing import TYPE_CHECKING

from ccssp_planner.cli.console import note

if TYPE_CHECKING:
    from ccssp_planner.prediction.samples import Observed
    from ccssp_planner.world.recording import Reading


def add_traffic_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("tracks", nargs="+", help="NGSIM CSV files, CommonRoad scenes, or bags")
    add_lane_arguments(parser)


def add_lane_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--lane-lines", type=numbers, metavar="A,B,...",
        help="for a CSV, in its units; by default from Lane_ID, or else from the tracks. "
        "If the first is negative, write --lane-lines=A,B",
    )  # fmt: skip
    parser.add_argument("--road", metavar="F", help="road file or map, for bags that carry none")
    parser.add_argument("--site", metavar="NAME", help="for a CSV with several under Location")


def reading(options: argparse.Namespace) -> "Reading":
    from ccssp_planner.world.recording import Reading

    return Reading(tuple(options.lane_lines or ()) or None, options.road, options.site)


def numbers(text: str) -> list[float]:
    values = [float(part) for part in text.split(",")]
    if not all(map(math.isfinite, values)):
        raise ValueError(text)
    return values


def read_observed(options: argparse.Namespace, clean_copies: bool = False) -> "Observed":
    from ccssp_planner.prediction.samples import collect
    from ccssp_planner.replay.recorded_traffic import read_traffic

    recordings = read_traffic(options.tracks, reading(options))
    observed = collect(recordings, clean_copies)
    for line in (line for recording in recordings for line in recording.notes):
        note(line)
    return observed
