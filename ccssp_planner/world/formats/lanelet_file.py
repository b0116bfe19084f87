"""Reads a Lanelet2 .osm file into lanelets and their links, through the lanelet2 library."""

import re
import tempfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import lanelet2
import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.errors import InputError
from ccssp_planner.files.documents import read_text
from ccssp_planner.world.formats.projection import map_positions
from ccssp_planner.world.lanelet_corridors import Lanelet

MAX_BYTES = 500_000_000
TOUCHING = 1.3  # [m]
METRES_PER_DEGREE = 111_000.0


def read_lanelets(path: Path) -> dict[int, Lanelet]:
    """Every lanelet that a car may use, by id."""
    try:
        return _lanelets(_load(path))
    except RuntimeError as error:  # the library's only kind; RecursionError is one too
        raise InputError(str(error)) from None


def _lanelets(layers: Any) -> dict[int, Lanelet]:
    known = lanelet2.traffic_rules
    rules = known.create(known.Locations.Germany, known.Participants.Vehicle)  # its only rule set
    usable = [
        one
        for one in sorted(layers.laneletLayer, key=lambda one: one.id)
        if rules.canPass(one) and lanelet2.geometry.length2d(one) > 0.01
    ]
    limits = {one.id: rules.speedLimit(one).speedLimit / 3.6 for one in usable}
    for name, limit in limits.items():
        if not 0 < limit < 100:
            raise InputError(f"lanelet {name}: the speed limit is not a usable speed")
    graph = lanelet2.routing.RoutingGraph(layers, rules)
    right_ends = np.array([_points(one.rightBound)[[0, -1]] for one in usable])
    lanelets = {}
    for one in usable:
        left = graph.left(one) or graph.adjacentLeft(one)
        left = left or _touching(_points(one.leftBound)[[0, -1]], right_ends, usable)
        lanelets[one.id] = Lanelet(
            centerline=_points(one.centerline),
            width=_width(one),
            speed_limit=round(limits[one.id], 9),
            left=left.id if left and left.id != one.id and not left.inverted() else None,
            may_change=(graph.left(one) is not None, graph.right(one) is not None),
            following=tuple(after.id for after in graph.following(one) if not after.inverted()),
            heights=np.array([point.z for point in one.centerline]),
        )
    if not lanelets:
        raise InputError("no lanelet that a car may use")
    return lanelets


def _load(path: Path) -> Any:
    """The library ignores local_x and local_y, and orients each lanelet's bounds while it loads.

    So it gets a copy whose latitudes and longitudes have the map's true shape, and the exact
    positions are put back afterwards.
    """
    text = read_text(path, MAX_BYTES)
    if "<!ENTITY" in text:
        raise InputError("XML entities are not supported")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"not valid XML: {error}") from None
    if not (nodes := root.findall("node")):
        raise InputError("not a Lanelet2 map: it has no nodes")
    names, positions = _ids(nodes), map_positions(nodes, path.parent)
    if not np.isfinite(positions).all() or np.ptp(positions, axis=0).max() > 500_000:
        raise InputError("the nodes are more than 500 km apart; is the projection right?")
    shape = (positions - positions.min(axis=0)) / METRES_PER_DEGREE
    for node, (lon, lat) in zip(nodes, shape.tolist(), strict=True):
        node.attrib.update(lon=f"{lon:.12f}", lat=f"{lat:.12f}")
    with tempfile.TemporaryDirectory() as folder:
        ElementTree.ElementTree(root).write(f"{folder}/map.osm", encoding="utf-8")
        projector = lanelet2.projection.LocalCartesianProjector(lanelet2.io.Origin(0, 0))
        layers, errors = lanelet2.io.loadRobust(f"{folder}/map.osm", projector)
    # Autoware's own regulatory elements are unknown to the library, and of no use here.
    for fault in errors[1:]:
        if "regulatory" not in fault.lower():
            raise InputError(fault.strip(" \t-"))
    exact = dict(zip(names, positions.tolist(), strict=True))
    for point in layers.pointLayer:
        point.x, point.y = exact[point.id]
    return layers


def _ids(nodes: list[ElementTree.Element]) -> list[int]:
    """Checked here, since the library would silently renumber or drop a node."""
    names: dict[int, None] = {}
    for text in (node.get("id", "").strip() for node in nodes):
        if not re.fullmatch(r"-?[0-9]{1,19}", text) or not 0 < abs(int(text)) < 2**63:
            raise InputError(f"node {text[:40]!r}: an id must be a 64-bit integer other than 0")
        if int(text) in names:
            raise InputError(f"node {text}: repeated id")
        names[int(text)] = None
    return list(names)


def _touching(ends: Floats, right_ends: Floats, lanelets: list[Any]) -> Any:
    """A left neighbour that is drawn with a line of its own, as is common through junctions."""
    apart = np.abs(right_ends - ends).max(axis=(1, 2))
    return lanelets[apart.argmin()] if apart.min() < TOUCHING else None


def _points(line: Any) -> Floats:
    return np.array([(point.x, point.y) for point in line])


def _width(lanelet: Any) -> float:
    x, y = (_points(lanelet.polygon2d()) - _points(lanelet.centerline)[0]).T
    area = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
    return float(area / lanelet2.geometry.length2d(lanelet))
