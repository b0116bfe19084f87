"""Any road as plain data, whatever it was read from. Recordings carry their road this way."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.errors import InputError
from ccssp_planner.files.documents import boolean, integer, number, record, sequence
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.reference_line import distances_along
from ccssp_planner.world.scene import MAX_COORDINATE
from ccssp_planner.world.stretches import Stretch

KEY = "carriageways"
MAX_LENGTH = 300_000.0  # [m]


def as_document(carriageways: Sequence[Carriageway]) -> dict[str, Any]:
    return {
        KEY: [
            {
                "endless": one.endless,
                "renumbers": one.renumbers,
                "stretches": [_stretch_entry(stretch) for stretch in one.stretches],
            }
            for one in carriageways
        ]
    }


def parse_carriageways(document: Any) -> list[Carriageway]:
    entries = sequence(record(document, "", (KEY,))[KEY], KEY)
    if not entries:
        raise InputError(f"{KEY}: expected at least one")
    return [_carriageway(entry, f"{KEY}[{index}]") for index, entry in enumerate(entries)]


def parse_centerline(entry: Any, place: str, shortest: float) -> Floats:
    points = []
    for position, point in enumerate(sequence(entry, place)):
        where = f"{place}[{position}]"
        if len(sequence(point, where)) != 2:
            raise InputError(f"{where}: expected [x, y]")
        points.append([number(value, where, -MAX_COORDINATE, MAX_COORDINATE) for value in point])
    centerline = np.array(points).reshape(-1, 2)
    if not shortest <= (length := distances_along(centerline)[-1]) <= MAX_LENGTH:
        raise InputError(
            f"{place}: {length:g} m long; expected {shortest:g} m to {MAX_LENGTH / 1000:g} km"
        )
    return centerline


def _stretch_entry(stretch: Stretch) -> dict[str, Any]:
    return {
        "lane": int(stretch.lane),
        "lane_id": stretch.lane_id,
        "width": float(stretch.width),
        "speed_limit": float(stretch.speed_limit),
        "may_change_left": bool(stretch.may_change[0]),
        "may_change_right": bool(stretch.may_change[1]),
        "centerline": stretch.centerline.tolist(),
    } | (
        {"heights": stretch.heights.tolist()}
        if stretch.heights is not None and stretch.heights.any()
        else {}
    )


def _carriageway(entry: Any, place: str) -> Carriageway:
    fields = record(entry, place, ("endless", "renumbers", "stretches"))
    entries = sequence(fields["stretches"], f"{place}.stretches")
    stretches = [_stretch(one, f"{place}.stretches[{i}]") for i, one in enumerate(entries)]
    lanes = {stretch.lane for stretch in stretches}
    if not lanes or lanes != set(range(len(lanes))):
        raise InputError(f"{place}.stretches: the lanes must be numbered from 0 without a gap")
    endless, renumbers = (boolean(fields[k], f"{place}.{k}") for k in ("endless", "renumbers"))
    return Carriageway(stretches, endless, renumbers)


def _stretch(entry: Any, place: str) -> Stretch:
    sides = ("may_change_left", "may_change_right")
    required = ("lane", "lane_id", "width", "speed_limit", *sides, "centerline")
    fields = record(entry, place, required, ("heights",))
    heights = [
        number(z, f"{place}.heights", -1e5, 1e5)
        for z in sequence(fields.get("heights"), f"{place}.heights")
    ]
    if heights and len(heights) != len(sequence(fields["centerline"], f"{place}.centerline")):
        raise InputError(f"{place}.heights: expected one for each point of the centerline")
    left, right = (boolean(fields[side], f"{place}.{side}") for side in sides)
    return Stretch(
        lane=integer(fields["lane"], f"{place}.lane", 0, 1000),
        centerline=parse_centerline(fields["centerline"], f"{place}.centerline", 1e-6),
        width=number(fields["width"], f"{place}.width", 1e-6, 1000),
        speed_limit=number(fields["speed_limit"], f"{place}.speed_limit", 0, 1e6),
        may_change=(left, right),
        lane_id=str(fields["lane_id"]),
        heights=np.array(heights) if heights else None,
    )
