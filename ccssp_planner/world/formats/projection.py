"""A Lanelet2 map's nodes in the map frame, by the projection that Autoware would use."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
from pyproj import Transformer

from ccssp_planner.arrays import Floats
from ccssp_planner.errors import InputError, unknown, within
from ccssp_planner.files.documents import mapping, number, read_document
from ccssp_planner.world.formats.osm_cleaning import tags

INFO_FILE = "map_projector_info.yaml"
PROJECTORS = ("Local", "MGRS", "LocalCartesianUTM", "LocalCartesian", "TransverseMercator")
MGRS_SQUARE = 100_000.0  # [m]


def map_positions(nodes: list[Element], folder: Path) -> Floats:
    """[node, xy]; NaN for a few unusable ones.

    Without an info file a map is MGRS, unless it has only local coordinates.
    """
    if not (folder / INFO_FILE).exists():
        places = {(node.get("lat"), node.get("lon")) for node in nodes}
        return _local(nodes) if len(places) == 1 else _projected(nodes, "MGRS", {})
    with within(INFO_FILE):
        info = mapping(read_document(folder / INFO_FILE), "")
        kinds = {name.lower(): name for name in PROJECTORS}
        if (kind := kinds.get(str(info.get("projector_type")).lower())) is None:
            raise unknown("projector_type", info.get("projector_type"), PROJECTORS)
    return _local(nodes) if kind == "Local" else _projected(nodes, kind, info)


def height_of(node: Element) -> float:
    """[m]; 0 if it has none."""
    height = _parsed(tags(node).get("ele"), 1e5)
    return 0.0 if math.isnan(height) else height


def _local(nodes: list[Element]) -> Floats:
    return _numbers(nodes, list(map(tags, nodes)), ("local_x", "local_y"), 1e9)


def _projected(nodes: list[Element], kind: str, info: Mapping[str, Any]) -> Floats:
    longitude, latitude = _numbers(nodes, [node.attrib for node in nodes], ("lon", "lat"), 180).T
    if kind == "MGRS":
        east, north = _utm(np.nanmedian(longitude), np.nanmedian(latitude)).transform(
            longitude, latitude
        )
        positions = np.column_stack([east, north])
        return positions - np.nanmedian(positions, axis=0) // MGRS_SQUARE * MGRS_SQUARE
    with within(INFO_FILE):
        origin = mapping(info.get("map_origin"), "map_origin")
        lon = number(origin.get("longitude"), "map_origin.longitude", -180, 180)
        lat = number(origin.get("latitude"), "map_origin.latitude", -90, 90)
        scale = number(info.get("scale_factor", 0.9996), "scale_factor", 0.9, 1.1)
        altitude = number(origin.get("altitude", 0.0), "map_origin.altitude", -1e5, 1e5)
    if kind == "LocalCartesian":  # east and north, which grow with the height
        steps = (
            f"+step +proj=cart +step +proj=topocentric +lat_0={lat} +lon_0={lon} +h_0={altitude}"
        )
        local = Transformer.from_pipeline(f"+proj=pipeline +ellps=WGS84 {steps}")
        heights = np.array([height_of(node) for node in nodes])
        return np.column_stack(local.transform(longitude, latitude, heights)[:2])
    if kind == "LocalCartesianUTM":
        projection = _utm(lon, lat)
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
    values = np.array([[_parsed(entry.get(key), most) for key in keys] for entry in entries])
    unusable = np.argwhere(np.isnan(values))
    if len(unusable) >= len(nodes) / 2:
        node, axis = unusable[0]
        raise InputError(
            f"node {nodes[node].get('id')}: no usable {keys[axis]} "
            f"(got {entries[node].get(keys[axis])!r}); "
            f"{INFO_FILE} beside the map must name its projection"
        )
    return values


def _parsed(text: str | None, most: float) -> float:
    try:
        value = float(text or "nan")
    except ValueError:
        return np.nan
    return value if abs(value) <= most else np.nan
