"""Say what a map, bag or track file holds, what is left out and assumed, and draw its lanes."""

import argparse
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from ccssp_planner.cli.console import add_output, labelled, note, one_road_each, refuse, show
from ccssp_planner.cli.traffic_arguments import add_lane_arguments, reading
from ccssp_planner.errors import InputError
from ccssp_planner.extras import needs

if TYPE_CHECKING:
    from ccssp_planner.replay.survey import Survey

UNITS = {"m": "m", "mps": "m/s", "hz": "Hz"}  # by the ending of a key


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", help="a map, a bag, an NGSIM file or a scene")
    add_lane_arguments(parser)
    parser.add_argument("--config", metavar="F", help="parameter file, for a bag")
    parser.add_argument("--ego-topic", metavar="T", help="where a bag has several; /tf will do")
    parser.add_argument("--tracks-topic", metavar="T", help="where a bag has several")
    add_output(parser, "lanes.png")


def run(options: argparse.Namespace) -> None:
    from ccssp_planner.files.output_file import free_name, output_file

    plot = options.output or (None if options.json else free_name("lanes.png"))
    try:
        if plot:
            with needs("plot"):
                from ccssp_planner.report.lanes_plot import save_lanes_plot
    except InputError as error:
        if options.output:
            raise
        note(f"no picture is drawn, since {error}")
        plot = None
    with ExitStack() as stack:
        draft = plot and stack.enter_context(output_file(plot, options.force))
        survey = _survey(options)
        if draft:
            save_lanes_plot(options.file, survey.carriageways, survey.ego, survey.traffic, draft)
    rows = {"file": options.file, "kind": survey.kind} | dict(map(_row, survey.holds.items()))
    lines = labelled(rows | ({"picture": plot} if plot else {}))
    for title, entries in (("left out", survey.left_out), ("assumed", survey.assumed)):
        lines += ["", f"{title}:", *(f"  {entry}" for entry in entries or ["nothing"])]
    said = {name: getattr(survey, name) for name in ("kind", "holds", "left_out", "assumed")}
    show(options, {"file": options.file, **said, "picture": plot and str(plot)}, lines)


def _survey(options: argparse.Namespace) -> "Survey":
    from ccssp_planner.files.resources import find
    from ccssp_planner.replay.file_kinds import Kind, kind_of
    from ccssp_planner.replay.survey import survey_file

    path = find(options.file, "road")
    kind = kind_of(path)
    case = f"a {kind.name.lower()}"
    if kind is not Kind.TABLE:
        refuse(options, case, lane_lines=None, site=None)
    if kind is not Kind.BAG:
        refuse(options, case, road=None, config=None, ego_topic=None, tracks_topic=None)
        return survey_file(path, kind, reading(options, [str(path)]))
    from ccssp_planner.replay.bag_survey import survey_bag

    (road,) = one_road_each(options.road, 1)
    return survey_bag(path, road, options.config, options.ego_topic, options.tracks_topic)


def _row(entry: tuple[str, Any]) -> tuple[str, str]:
    key, value = entry
    name, _, ending = key.rpartition("_")
    label, unit = (name, UNITS[ending]) if ending in UNITS else (key, "")
    if value is None:
        words, unit = "-", ""
    elif isinstance(value, bool):
        words = "yes" if value else "no"
    elif isinstance(value, dict):
        words = ", ".join(f"{count} on {topic}" for topic, count in value.items())
    elif isinstance(value, list):
        words = " to ".join(f"{one:g}" for one in dict.fromkeys(value))
    else:
        words = str(value)
    return label.replace("_", " "), f"{words} {unit}".strip()
