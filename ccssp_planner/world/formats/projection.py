"""A Lanelet2 map's nodes in the map frame, by the projection that Autoware would use."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
from pyproj import Transformer

from ccssp_planner.arrays import Floats
from ccssp_planner.errors import InputError, unknown, within
from ccssp_planner.files.documents import mapping, number, read_document

INFO_FILE = "map_projector_info.yaml"
PROJECTORS = ("Local", "MGRS", "LocalCartesianUTM", "LocalCartesian", "TransverseMercator")
MGRS_SQUARE = 100_000.0  # [m]


def map_positions(nodes: list[Element], folder: Path) -> Floats:
    """[node, xy]. Without an info file a map is MGRS, unless it has only local coordinates."""
    if not (folder / INFO_FILE).exists():
        places = {(node.get("lat"), node.get("lon")) for node in nodes}
        return _local(nodes) if len(places) == 1 else _projected(nodes, "MGRS", {})
    with within(INFO_FILE):
        info = mapping(read_document(folder / INFO_FILE), "")
        kinds = {name.lower(): name for name in PROJECTORS}
        if (kind := kinds.get(str(info.get("projector_type")).lower())) is None:
            raise unknown("projector_type", info.get("projector_type"), PROJECTORS)
    return _local(nodes) if kind == "Local" else _projected(nodes, kind, info)


def _local(nodes: list[Element]) -> Floats:
    tags = ({tag.get("k"): tag.get("v") for tag in node.iter("tag")} for node in nodes)
    return _numbers(nodes, list(tags), ("local_x", "local_y"), 1e9)


def _projected(nodes: list[Element], kind: str, info: Mapping[str, Any]) -> Floats:
    longitude, latitude = _numbers(nodes, [node.attrib for node in nodes], ("lon", "lat"), 180).T
    if kind == "MGRS":
        east, north = _utm(np.median(longitude), np.median(latitude)).transform(longitude, latitude)
        positions = np.column_stack([east, north])
        return positions - np.median(positions, axis=0) // MGRS_SQUARE * MGRS_SQUARE
    with within(INFO_FILE):
        origin = mapping(info.get("map_origin"), "map_origin")
        lon = number(origin.get("longitude"), "map_origin.longitude", -180, 180)
        lat = number(origin.get("latitude"), "map_origin.latitude", -90, 90)
        scale = number(info.get("scale_factor", 0.9996), "scale_factor", 0.9, 1.1)
    if kind == "LocalCartesianUTM":
        projection = _utm(lon, lat)
    elif kind == "LocalCartesian":
        projection = _pipeline(f"+proj=ortho +lat_0={lat} +lon_0={lon}")
    else:
        projection = _pipeline(f"+proj=tmerc +lon_0={lon} +k={scale}")
    return np.column_stack(projection.transform(longitude, latitude)) - projection.transform(
        lon, lat
    )


def _utm(longitude: float, latitude: float) -> Transformer:
    zone = int((longitude + 180) // 6) % 60 + 1
    if 56 <= latitude < 64 and 3 <= longitude < 6:  # zone 32 is widened over western Norway
        zone = 32
    return _pipeline(f"+proj=utm +zone={zone}" + " +south" * bool(latitude < 0))


def _pipeline(projection: str) -> Transformer:
    return Transformer.from_pipeline(f"{projection} +ellps=WGS84")


def _numbers(
    nodes: list[Element], entries: list[Any], keys: tuple[str, str], most: float
) -> Floats:
    values = np.empty((len(nodes), 2))
    for row, node, entry in zip(values, nodes, entries, strict=True):
        for axis, key in enumerate(keys):
            try:
                row[axis] = number(float(entry.get(key)), key, -most, most)
            except (TypeError, ValueError):
                raise InputError(
                    f"node {node.get('id')}: no usable {key} (got {entry.get(key)!r}); "
                    f"{INFO_FILE} beside the map must name its projection"
                ) from None
    return values
