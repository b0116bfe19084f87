"""The arguments that `fit` and `score` share."""

import argparse
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ccssp_planner.cli.console import note, one_road_each

if TYPE_CHECKING:
    from ccssp_planner.fitting.samples import Observed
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
    parser.add_argument(
        "--road", metavar="F", action="append",
        help="road file or map, for bags that carry none; once, or once for each bag",
    )  # fmt: skip
    parser.add_argument("--site", metavar="NAME", help="for a CSV with several under Location")


def reading(options: argparse.Namespace, paths: Sequence[str]) -> "Reading":
    from ccssp_planner.replay.file_kinds import Kind, kind_of
    from ccssp_planner.replay.recorded_traffic import traffic_files
    from ccssp_planner.world.recording import Reading

    shared = Reading(tuple(options.lane_lines or ()) or None, site=options.site)
    if not options.road:
        return shared
    bags = [str(file) for file in traffic_files(paths) if kind_of(file) is Kind.BAG]
    if not bags:
        note("--road is ignored, since it is for bags; the other files have their own lanes")
        return shared
    roads = map(str, one_road_each(options.road, len(bags)))
    return shared._replace(roads=tuple(zip(bags, roads, strict=True)))


def numbers(text: str) -> list[float]:
    values = [float(part) for part in text.split(",")]
    if not all(map(math.isfinite, values)):
        raise ValueError(text)
    return values


def read_observed(options: argparse.Namespace, clean_copies: bool = False) -> "Observed":
    from ccssp_planner.fitting.samples import collect
    from ccssp_planner.replay.recorded_traffic import read_traffic

    recordings = read_traffic(options.tracks, reading(options, options.tracks))
    observed = collect(recordings, clean_copies)
    for line in (line for recording in recordings for line in recording.notes):
        note(line)
    return observed
