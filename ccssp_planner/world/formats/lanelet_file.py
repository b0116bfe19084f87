"""Reads a Lanelet2 map, from one .osm file or a folder of tiles, through the lanelet2 library."""

import math
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.errors import InputError, within
from ccssp_planner.extras import needs
from ccssp_planner.files.documents import PathLike, read_text
from ccssp_planner.world.formats import osm_cleaning
from ccssp_planner.world.formats.xml_file import parse_xml
from ccssp_planner.world.lane_graph import Lanelet
from ccssp_planner.world.road_map import RoadMap, listed

with needs("maps"):
    import lanelet2

    from ccssp_planner.world.formats.projection import INFO_FILE, height_of, map_positions

MAX_BYTES = 500_000_000  # in all tiles
MAX_EXTENT = 1_200_000.0  # [m]
METRES_PER_DEGREE = 111_000.0
FASTEST = 100.0  # [m/s] a limit beyond this is a mistake
USUAL_LIMIT = 50 / 3.6  # [m/s] where no lanelet has a usable one


def read_map(path: PathLike) -> RoadMap:
    with within(path):
        try:
            layers, warnings = _load(Path(path))
            lanelets = _lanelets(layers)
        except RuntimeError as error:  # the library's only kind; RecursionError is one too
            raise InputError(str(error)) from None
        return RoadMap.of_lanelets(lanelets, warnings + _mend_limits(lanelets))


def _load(path: Path) -> tuple[Any, list[str]]:
    """The library ignores local_x and local_y, and orients each lanelet's bounds while it loads.

    So it gets a copy whose latitudes and longitudes have the map's true shape, and the exact
    positions are put back afterwards.
    """
    files = sorted(path.glob("**/*.osm")) if path.is_dir() else [path]
    if path.is_dir() and sum(file.stat().st_size for file in files) > MAX_BYTES:
        raise InputError(f"larger than the limit of {MAX_BYTES // 10**6} MB")
    elements = osm_cleaning.gather(_tile(file, path) for file in files)
    if not elements.nodes:
        raise InputError("not a Lanelet2 map: it has no nodes")
    folders = (files[0].parent, *files[0].parents[1:2]) if path.is_dir() else (path.parent,)
    folder = next((one for one in folders if (one / INFO_FILE).exists()), folders[0])
    places = dict(
        zip(
            elements.nodes,
            map_positions(list(elements.nodes.values()), folder).tolist(),
            strict=True,
        )
    )
    for name in [name for name, place in places.items() if not math.isfinite(sum(place))]:
        del elements.nodes[name]
    kept, warnings = osm_cleaning.usable(elements)

    positions = np.array([places[name] for name in kept.nodes])
    if np.ptp(positions, axis=0).max() > MAX_EXTENT:
        raise InputError(
            f"the nodes are more than {MAX_EXTENT / 1000:g} km apart; is the projection right?"
        )
    shape = (positions - positions.min(axis=0)) / METRES_PER_DEGREE
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "map.osm").write_text("".join(_as_osm(kept, shape)), encoding="utf-8")
        projector = lanelet2.projection.MercatorProjector(lanelet2.io.Origin(0, 0))
        layers, errors = lanelet2.io.loadRobust(f"{scratch}/map.osm", projector)
    for point in layers.pointLayer:
        point.x, point.y = places[point.id]
    return layers, warnings + [fault.strip(" \t-") for fault in errors[1:4]]


def _as_osm(kept: osm_cleaning.Elements, shape: Floats) -> Iterator[str]:
    """Nodes are nearly all of a map, and ElementTree would take seconds to write them."""
    yield "<osm>"
    for (name, node), (lon, lat) in zip(kept.nodes.items(), shape.tolist(), strict=True):
        height = f'<tag k="ele" v="{height_of(node)}"/>'
        yield f'<node id="{name}" lon="{lon:.12f}" lat="{lat:.12f}">{height}</node>'
    for name, way in kept.ways.items():
        yield f'<way id="{name}">'
        yield from (f'<nd ref="{node}"/>' for node in osm_cleaning.nodes_of(way))
        for key, value in osm_cleaning.tags(way).items():
            yield f"<tag k={quoteattr(key)} v={quoteattr(value)}/>"
        yield "</way>"
    yield from (ElementTree.tostring(relation, "unicode") for relation in kept.relations.values())
    yield "</osm>"


def _tile(file: Path, given: Path) -> ElementTree.Element:
    if file == given:
        return parse_xml(read_text(file, MAX_BYTES))
    with within(file.name):
        return parse_xml(read_text(file, MAX_BYTES))


def _lanelets(layers: Any) -> dict[int, Lanelet]:
    """Every one that a car may use, by id."""
    known = lanelet2.traffic_rules
    rules = known.create(known.Locations.Germany, known.Participants.Vehicle)  # its only rule set
    graph = lanelet2.routing.RoutingGraph(
        layers, rules, [lanelet2.routing.RoutingCostDistance(0.0)]
    )
    lanelets = {}
    for one in sorted(layers.laneletLayer, key=lambda one: one.id):
        if not rules.canPass(one) or not lanelet2.geometry.length2d(one) > 0.01:
            continue
        left, centre = graph.left(one) or graph.adjacentLeft(one), _points(one.centerline)
        lanelets[one.id] = Lanelet(
            centerline=centre[:, :2].copy(),
            width=_width(one),
            speed_limit=round(rules.speedLimit(one).speedLimit / 3.6, 9),
            left=left.id if left and left.id != one.id and not left.inverted() else None,
            may_change=(graph.left(one) is not None, graph.right(one) is not None),
            following=tuple(after.id for after in graph.following(one) if not after.inverted()),
            heights=np.nan_to_num(centre[:, 2], posinf=0.0, neginf=0.0),
        )
    if not lanelets:
        raise InputError("no lanelet that a car may use")
    return lanelets


def _mend_limits(lanelets: dict[int, Lanelet]) -> list[str]:
    """Give those without a usable one the map's usual limit, and say so."""
    sound = [one.speed_limit for one in lanelets.values() if 0 < one.speed_limit < FASTEST]
    usual = statistics.median_low(sound or [USUAL_LIMIT])
    names = [name for name, one in lanelets.items() if not 0 < one.speed_limit < FASTEST]
    lanelets.update({name: lanelets[name]._replace(speed_limit=usual) for name in names})
    assumed = f"it is not a usable speed, so {3.6 * usual:.0f} km/h is assumed"
    return [f"left out the speed limit of lanelet {listed(names)}: {assumed}"] if names else []


def _points(line: Any) -> Floats:
    return np.array([(point.x, point.y, point.z) for point in line])


def _width(lanelet: Any) -> float:
    """[m] on average; but that of its wider end, if it tapers."""
    left, right = _points(lanelet.leftBound)[:, :2], _points(lanelet.rightBound)[:, :2]
    x, y = (np.vstack([left, right[::-1]]) - left[0]).T
    mean = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 / lanelet2.geometry.length2d(lanelet)
    narrow, wide = sorted(np.hypot(*(left[[0, -1]] - right[[0, -1]]).T))
    return float(max(wide if narrow < mean / 2 else mean, 1e-3))
