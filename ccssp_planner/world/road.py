"""The road, and its file format."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ccssp_planner.errors import InputError, within
from ccssp_planner.extras import needs
from ccssp_planner.files.documents import PathLike, integer, number, read_document, record
from ccssp_planner.files.resources import find
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.formats.road_document import KEY, parse_carriageways, parse_centerline
from ccssp_planner.world.scene import Vehicle
from ccssp_planner.world.stretches import Stretch

MAX_LANES = 16
VERGE = 0.5  # [m] a vehicle's centre may be this far outside the outermost line
HANDOVER = 350.0  # [m] before a carriageway ends, one that goes further is looked for
LANE_WIDTHS = (2.0, 10.0)  # [m]
SPEED_LIMITS = (0.1, 70.0)  # [m/s]


class Road:
    """Where the lanes are. Make one with `straight` or `load`."""

    def __init__(self, carriageways: Sequence[Carriageway]) -> None:
        self.carriageways = tuple(carriageways)
        self._boxes = np.array([(c.line.points.min(0), c.line.points.max(0)) for c in carriageways])

    @classmethod
    def straight(cls, lanes: int = 3, lane_width: float = 3.7, speed_limit: float = 30.0) -> "Road":
        """An endless road along +x, with lane 0 centred on y = 0. Units are m and m/s."""
        width = number(lane_width, "lane_width", *LANE_WIDTHS)
        limit = number(speed_limit, "speed_limit", *SPEED_LIMITS)
        stretches = [
            Stretch(lane, np.array([[0.0, lane * width], [1.0, lane * width]]), width, limit)
            for lane in range(integer(lanes, "lanes", 1, MAX_LANES))
        ]
        return cls([Carriageway(stretches, endless=True)])

    @classmethod
    def load(cls, path: PathLike) -> "Road":
        """Read a road file, a Lanelet2 map (.osm), or the road of a CommonRoad scene (.xml)."""
        if Path(path).suffix.lower() == ".xml":
            from ccssp_planner.world.formats.commonroad_file import read_commonroad

            return read_commonroad(path).road
        with within(path):
            if Path(path).suffix.lower() != ".osm":
                return parse_road(read_document(find(path, "road")))
            with needs("maps"):
                from ccssp_planner.world.formats.lanelet_file import read_lanelets
                from ccssp_planner.world.lanelet_corridors import carriageways
            return cls(carriageways(read_lanelets(Path(path))))

    def carriageway_of(self, vehicle: Vehicle, current: int | None = None) -> int:
        """The index of the carriageway that the vehicle drives on, or else of the nearest."""
        if len(self.carriageways) == 1:
            return 0
        if current is not None and self._fit(current, vehicle) == (0, False, False, -HANDOVER):
            return current
        place = np.array([vehicle.x, vehicle.y])
        away = np.maximum(self._boxes[:, 0] - place, place - self._boxes[:, 1]).max(axis=1)
        near = np.flatnonzero(away <= max(away.min(), 0.0) + 50.0).tolist()
        kept = [] if current is None else [current]
        return min(kept + near, key=lambda index: self._fit(index, vehicle))

    def _fit(self, index: int, vehicle: Vehicle) -> tuple[float, bool, bool, float]:
        """Lowest for the best: in a lane, the right way round, on the map, with road ahead."""
        carriageway = self.carriageways[index]
        located = carriageway.locate([vehicle])
        _, outside = carriageway.nearest_lane(located.station[0], located.lateral[0])
        ahead = carriageway.line.stations[-1] - located.station[0]
        mapped = carriageway.is_mapped(located.station)[0]
        against = located.speed[0] < abs(located.lateral_speed[0]) - 1.0
        if vehicle.heading is not None and abs(located.speed[0]) < 1.0:
            against = np.cos(vehicle.heading - located.heading[0]) < 0.7
        return max(outside - VERGE, 0), against, not mapped, -min(ahead // 25 * 25, HANDOVER)


def parse_road(document: Any) -> Road:
    if isinstance(document, dict) and KEY in document:
        return Road(parse_carriageways(document))
    top = record(document, "", ("speed_limit", "lanes"), ("lane_width",))
    if not isinstance(top["lanes"], list):
        return Road.straight(**record(top, "", ("speed_limit", "lanes", "lane_width")))
    if "lane_width" in top:
        raise InputError("lane_width: only for a straight road; each listed lane has its own width")
    if not 1 <= len(top["lanes"]) <= MAX_LANES:
        raise InputError(f"lanes: expected 1 to {MAX_LANES}, got {len(top['lanes'])}")
    limit = number(top["speed_limit"], "speed_limit", *SPEED_LIMITS)
    return Road([Carriageway([_parse_lane(i, lane, limit) for i, lane in enumerate(top["lanes"])])])


def _parse_lane(index: int, entry: Any, speed_limit: float) -> Stretch:
    lane = record(entry, f"lanes[{index}]", ("width", "centerline"))
    centerline = parse_centerline(lane["centerline"], f"lanes[{index}].centerline", shortest=1.0)
    width = number(lane["width"], f"lanes[{index}].width", *LANE_WIDTHS)
    return Stretch(index, centerline, width, speed_limit)
