"""A road in a few words: straights and bends, and where lanes end."""

from typing import Any

import numpy as np

from ccssp_planner.errors import InputError
from ccssp_planner.files.documents import integer, mapping, number, record, sequence
from ccssp_planner.world import Road
from ccssp_planner.world.carriageway import LANE_WIDTHS, MAX_LANES, SPEED_LIMITS, Carriageway
from ccssp_planner.world.stretches import Stretch

LAYOUT_KEYS = ("sections", "lane_ends")
USUAL_LENGTH = 5000  # [m]
LONGEST = 100_000  # [m]
TIGHTEST = 20.0  # [m] radius, of the innermost lane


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
    ends = dict.fromkeys(range(lanes), length)
    for key, end in mapping(fields.get("lane_ends"), "lane_ends").items():
        if key not in map(str, ends):
            raise InputError(f"lane_ends: there is no lane {key}; expected 0 to {lanes - 1}")
        ends[int(key)] = round(number(end, f"lane_ends.{key}", 20, length))
    stretches = []
    for lane, end in ends.items():
        line = (centre + 1j * lane * width * np.exp(1j * headings))[: end + 1]
        stretches.append(Stretch(lane, np.column_stack([line.real, line.imag]), width, limit))
    return Road([Carriageway(stretches)])


def _turns(entry: Any, place: str, width: float) -> Any:
    """[rad] in each metre of lane 0. A positive radius turns left."""
    fields = record(entry, place, ("length",), ("radius",))
    length = round(number(fields["length"], f"{place}.length", 1, LONGEST))
    radius = number(fields["radius"], f"{place}.radius") if "radius" in fields else np.inf
    if -TIGHTEST < radius < TIGHTEST + width:
        raise InputError(f"{place}.radius: {radius:g} m is too tight for this road")
    return np.full(length, 1 / radius)
