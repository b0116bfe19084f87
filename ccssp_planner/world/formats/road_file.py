"""Our own road file: a straight road in three numbers, lanes as points, or any road as data."""

from typing import Any

from ccssp_planner.errors import InputError, within
from ccssp_planner.files.documents import PathLike, number, read_document, record
from ccssp_planner.files.resources import find
from ccssp_planner.world.carriageway import (
    LANE_WIDTHS,
    MAX_LANES,
    SPEED_LIMITS,
    Carriageway,
    straight_carriageway,
)
from ccssp_planner.world.formats import road_document
from ccssp_planner.world.road_map import RoadMap
from ccssp_planner.world.stretches import Stretch


def read_map(path: PathLike) -> RoadMap:
    with within(path):
        return parse_map(read_document(find(path, "road")))


def parse_map(document: Any) -> RoadMap:
    if isinstance(document, dict) and road_document.KEY in document:
        return RoadMap(road_document.parse_carriageways(document))
    if isinstance(document, dict) and road_document.GRAPH_KEY in document:
        return RoadMap.of_lanelets(road_document.parse_lanelets(document))._replace(warnings=())
    top = record(document, "", ("speed_limit", "lanes"), ("lane_width",))
    if not isinstance(top["lanes"], list):
        fields = record(top, "", ("speed_limit", "lanes", "lane_width"))
        return RoadMap([straight_carriageway(**fields)])
    if "lane_width" in top:
        raise InputError("lane_width: only for a straight road; each listed lane has its own width")
    if not 1 <= len(top["lanes"]) <= MAX_LANES:
        raise InputError(f"lanes: expected 1 to {MAX_LANES}, got {len(top['lanes'])}")
    limit = number(top["speed_limit"], "speed_limit", *SPEED_LIMITS)
    return RoadMap([Carriageway([_lane(i, lane, limit) for i, lane in enumerate(top["lanes"])])])


def _lane(index: int, entry: Any, speed_limit: float) -> Stretch:
    place = f"lanes[{index}]"
    lane = record(entry, place, ("width", "centerline"))
    centerline = road_document.parse_centerline(
        lane["centerline"], f"{place}.centerline", shortest=1.0
    )
    return Stretch(
        index, centerline, number(lane["width"], f"{place}.width", *LANE_WIDTHS), speed_limit
    )
