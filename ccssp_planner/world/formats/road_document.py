"""Any road as plain data, whatever it was read from. Recordings carry their road this way."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.errors import InputError
from ccssp_planner.files.documents import boolean, integer, number, record, sequence
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.lane_graph import LaneGraph, Lanelet
from ccssp_planner.world.reference_line import distances_along
from ccssp_planner.world.scene import MAX_COORDINATE
from ccssp_planner.world.stretches import Stretch

KEY, GRAPH_KEY = "carriageways", "lanelets"
SIDES = ("may_change_left", "may_change_right")
SHAPE = ("width", "speed_limit", *SIDES, "centerline")
MAX_LENGTH = 300_000.0  # [m]


def as_document(
    carriageways: Sequence[Carriageway], graph: LaneGraph | None = None
) -> dict[str, Any]:
    """The carriageways follow from the `graph`, if there is one."""
    if graph:
        return {GRAPH_KEY: [_lanelet_entry(*pair) for pair in graph.lanelets.items()]}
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


def parse_lanelets(document: Any) -> dict[int, Lanelet]:
    lanelets = {}
    for index, entry in enumerate(
        sequence(record(document, "", (GRAPH_KEY,))[GRAPH_KEY], GRAPH_KEY)
    ):
        place = f"{GRAPH_KEY}[{index}]"
        fields = record(entry, place, ("id", *SHAPE), ("left", "following", "heights"))
        following = sequence(fields.get("following"), f"{place}.following")
        lanelets[_id(fields["id"], f"{place}.id")] = Lanelet(
            left=None if fields.get("left") is None else _id(fields["left"], f"{place}.left"),
            following=tuple(_id(one, f"{place}.following") for one in following),
            **_shape(fields, place),
        )
    return lanelets


def _id(value: Any, place: str) -> int:
    """All 64 bits count, which a float would not hold."""
    return value if type(value) is int else integer(value, place, -(2**53), 2**53)


def _shape_entry(lane: Stretch | Lanelet) -> dict[str, Any]:
    entry = {"width": float(lane.width), "speed_limit": float(lane.speed_limit)}
    entry |= dict(zip(SIDES, map(bool, lane.may_change), strict=True))
    heights = (
        {"heights": lane.heights.tolist()}
        if lane.heights is not None and lane.heights.any()
        else {}
    )
    return entry | {"centerline": lane.centerline.tolist()} | heights


def _stretch_entry(stretch: Stretch) -> dict[str, Any]:
    return {"lane": int(stretch.lane), "lane_id": stretch.lane_id} | _shape_entry(stretch)


def _lanelet_entry(name: int, lanelet: Lanelet) -> dict[str, Any]:
    links = {"id": name, "left": lanelet.left, "following": list(lanelet.following)}
    return links | _shape_entry(lanelet)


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
    fields = record(entry, place, ("lane", "lane_id", *SHAPE), ("heights",))
    lane = integer(fields["lane"], f"{place}.lane", 0, 1000)
    return Stretch(lane=lane, lane_id=str(fields["lane_id"]), **_shape(fields, place))


def _shape(fields: Mapping[str, Any], place: str) -> dict[str, Any]:
    """What a Stretch and a Lanelet have in common."""
    centerline = parse_centerline(fields["centerline"], f"{place}.centerline", 1e-6)
    where = f"{place}.heights"
    heights = [number(z, where, -1e5, 1e5) for z in sequence(fields.get("heights"), where)]
    if heights and len(heights) != len(centerline):
        raise InputError(f"{where}: expected one for each point of the centerline")
    return {
        "centerline": centerline,
        "width": number(fields["width"], f"{place}.width", 1e-6, 1000),
        "speed_limit": number(fields["speed_limit"], f"{place}.speed_limit", 0, 1e6),
        "may_change": tuple(boolean(fields[side], f"{place}.{side}") for side in SIDES),
        "heights": np.array(heights) if heights else None,
    }
