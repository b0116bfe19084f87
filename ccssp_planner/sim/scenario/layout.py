"""A scenario's road: a map, or a few words on its bends, its lanes' ends and its solid lines."""

import functools
import itertools
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ccssp_planner.errors import InputError, within
from ccssp_planner.files.documents import integer, mapping, number, record, sequence
from ccssp_planner.files.resources import find
from ccssp_planner.world import Road
from ccssp_planner.world.carriageway import LANE_WIDTHS, MAX_LANES, SPEED_LIMITS, Carriageway
from ccssp_planner.world.formats.road_document import GRAPH_KEY, KEY
from ccssp_planner.world.formats.scene_file import road_of
from ccssp_planner.world.stretches import Stretch

LAYOUT_KEYS = ("sections", "lane_starts", "lane_ends", "solid_lines")
USUAL_LENGTH = 5000  # [m]
LONGEST = 100_000  # [m]
TIGHTEST = 20.0  # [m] radius, of the innermost lane


class SolidLine(NamedTuple):
    right_lane: int  # the line is on its left
    begins: int  # [m]
    ends: int  # [m]


def scenario_road(entry: Any, carriageway: Any, path: Path) -> Road:
    """With the scenario's carriageway first. A hunt asks for the same road again and again."""
    file = find(entry, "road", path.parent) if isinstance(entry, str) else None
    changed = file.stat().st_mtime_ns if file and file.exists() else 0
    try:
        return _cached(json.dumps([entry, carriageway]), path.parent.absolute(), changed)
    except TypeError:  # a date, say, which the readers will name
        return _road(entry, carriageway, path)


@functools.lru_cache(maxsize=4)
def _cached(entries: str, folder: Path, changed: int) -> Road:
    entry, carriageway = json.loads(entries)
    return _road(entry, carriageway, folder / "scenario")


def _road(entry: Any, carriageway: Any, path: Path) -> Road:
    if _is_layout(entry):
        with within("road"):
            road = parse_layout(entry)
    else:
        road = road_of(entry, path)
    ways = list(road.carriageways)
    if carriageway is None and len(ways) > 1:
        raise InputError(f"road: it has {len(ways)} carriageways; name one with carriageway")
    first = ways.pop(integer(carriageway or 0, "carriageway", 0, len(ways) - 1))
    return Road([first, *ways], road.graph, road.warnings) if carriageway else road


def _is_layout(entry: Any) -> bool:
    if not isinstance(entry, Mapping) or {KEY, GRAPH_KEY} & set(entry):
        return False
    return not isinstance(entry.get("lanes"), list)


def parse_layout(entry: Any) -> Road:
    fields = record(entry, "", ("lanes", "speed_limit"), ("lane_width", *LAYOUT_KEYS))
    lanes = integer(fields["lanes"], "lanes", 1, MAX_LANES)
    width = number(fields.get("lane_width", 3.7), "lane_width", *LANE_WIDTHS)
    limit = number(fields["speed_limit"], "speed_limit", *SPEED_LIMITS)
    if not set(fields) & set(LAYOUT_KEYS):
        return Road.straight(lanes, width, limit)
    sections = sequence(fields.get("sections", [{"length": USUAL_LENGTH}]), "sections")
    turns = [_turns(one, f"sections[{i}]", (lanes - 1) * width) for i, one in enumerate(sections)]
    if not 0 < (length := sum(map(len, turns))) <= LONGEST:
        raise InputError(f"sections: {length} m in all; expected 1 to {LONGEST}")
    headings = np.append(0.0, np.concatenate(turns).cumsum())
    centre = np.append(0.0, np.exp(1j * (headings[1:] + headings[:-1]) / 2).cumsum())
    starts = _by_lane(fields, "lane_starts", [0] * lanes, (0, length))
    ends = _by_lane(fields, "lane_ends", [length] * lanes, (20, length))
    solid = [
        _solid_line(one, f"solid_lines[{index}]", lanes, length)
        for index, one in enumerate(sequence(fields.get("solid_lines"), "solid_lines"))
    ]
    stretches = []
    for lane, (start, end) in enumerate(zip(starts, ends, strict=True)):
        if end - start < 20:
            raise InputError(f"lane_starts.{lane}: a lane must be 20 m long at least")
        points = centre + 1j * lane * width * np.exp(1j * headings)
        cuts = {cut for line in solid for cut in line[1:] if start < cut < end}
        for first, last in itertools.pairwise(sorted({start, *cuts, end})):
            closed = {line.right_lane for line in solid if line.begins <= first < line.ends}
            xy = np.column_stack([points.real, points.imag])[first : last + 1]
            may_change = lane not in closed, lane - 1 not in closed
            stretches.append(Stretch(lane, xy, width, limit, may_change))
    return Road([Carriageway(stretches)])


def _by_lane(
    fields: Mapping[str, Any], key: str, usual: list[int], limits: tuple[int, int]
) -> list[int]:
    """[m] for each lane."""
    for lane, value in mapping(fields.get(key), key).items():
        if lane not in map(str, range(len(usual))):
            raise InputError(f"{key}: there is no lane {lane}; expected 0 to {len(usual) - 1}")
        usual[int(lane)] = round(number(value, f"{key}.{lane}", *limits))
    return usual


def _solid_line(entry: Any, place: str, lanes: int, length: int) -> SolidLine:
    fields = record(entry, place, ("line",), ("from", "until"))
    line = number(fields["line"], f"{place}.line")
    if line - 0.5 not in range(lanes - 1):
        raise InputError(f"{place}.line: {line:g} is between no two lanes; 0.5 is the first line")
    begins = number(fields.get("from", 0), f"{place}.from", 0, length)
    ends = number(fields.get("until", length), f"{place}.until", begins, LONGEST)
    return SolidLine(int(line), round(begins), round(ends))


def _turns(entry: Any, place: str, width: float) -> Any:
    """[rad] in each metre of lane 0. A positive radius turns left."""
    fields = record(entry, place, ("length",), ("radius",))
    length = round(number(fields["length"], f"{place}.length", 1, LONGEST))
    radius = number(fields["radius"], f"{place}.radius") if "radius" in fields else np.inf
    if -TIGHTEST < radius < TIGHTEST + width:
        raise InputError(f"{place}.radius: {radius:g} m is too tight for this road")
    return np.full(length, 1 / radius)
