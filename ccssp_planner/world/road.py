"""The road: where the lanes are, and which carriageway a vehicle is on."""

import importlib
import logging
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ccssp_planner.errors import InputError, within
from ccssp_planner.files.documents import PathLike
from ccssp_planner.world.carriageway import Carriageway, straight_carriageway
from ccssp_planner.world.lane_graph import LaneGraph
from ccssp_planner.world.route import Router
from ccssp_planner.world.scene import Vehicle, defect

VERGE = 0.5  # [m] a vehicle's centre may be this far outside the outermost line
HANDOVER = 350.0  # [m] before a carriageway ends, one that goes further is looked for
NEARBY = 50.0  # [m] from a carriageway's reference line

# The module in formats/ whose `read_map` reads each kind of file. They build on this package and
# need extras, so they are found by name.
READERS = {
    ".osm": "lanelet_file",
    ".xodr": "opendrive_file",
    ".xml": "commonroad_file",
    ".pb": "commonroad_file",
}
ROAD_FILES = ("", ".yaml", ".yml", ".json")
FORMATS = (
    "road files (.yaml), Lanelet2 (.osm or a folder), OpenDRIVE (.xodr) "
    "and CommonRoad (.xml or .pb)"
)


class Road:
    """Where the lanes are. Make one with `straight` or `load`."""

    def __init__(
        self,
        carriageways: Sequence[Carriageway],
        graph: LaneGraph | None = None,
        warnings: Sequence[str] = (),
    ) -> None:
        self.carriageways, self.graph = tuple(carriageways), graph
        self.warnings = tuple(warnings)  # what was left out of its file, or assumed
        self.router = Router(graph) if graph else None
        self._boxes = np.array([(c.line.points.min(0), c.line.points.max(0)) for c in carriageways])
        self.holding: dict[int, list[int]] = defaultdict(list)  # each lanelet's carriageways
        for index, carriageway in enumerate(carriageways):
            for lanelet in carriageway.lane_of:
                self.holding[lanelet].append(index)

    @classmethod
    def straight(cls, lanes: int = 3, lane_width: float = 3.7, speed_limit: float = 30.0) -> "Road":
        """An endless road along +x, with lane 0 centred on y = 0. Units are m and m/s."""
        return cls([straight_carriageway(lanes, lane_width, speed_limit)])

    @classmethod
    def load(cls, path: PathLike) -> "Road":
        """Read a road file, a Lanelet2 map (.osm, or a folder of them), OpenDRIVE (.xodr), or the
        road of a CommonRoad scene (.xml)."""
        suffix = ".osm" if any(Path(path).glob("**/*.osm")) else Path(path).suffix.lower()
        reader = importlib.import_module(
            f"{__package__}.formats.{READERS.get(suffix, 'road_file')}"
        )
        try:
            road = cls(*reader.read_map(path))
        except InputError as error:
            if suffix in (*READERS, *ROAD_FILES) or not Path(path).is_file():
                raise
            with within(path):
                raise InputError(f"an unknown format; we read {FORMATS}") from error
        for warning in road.warnings:
            logging.getLogger(__name__).warning("%s: %s", path, warning)
        return road

    def carriageway_of(self, vehicle: Vehicle, current: int | None = None) -> int:
        """The index of the carriageway that the vehicle drives on, or else of the nearest.

        Where lanes overlap or cross, it is the `current` one, or else one that runs its way.
        """
        if len(self.carriageways) == 1:
            return 0
        if current is not None:
            outside, is_against, is_off_map, _, _ = fit = self._fit(current, vehicle)
            goes_on = self.graph is not None or fit[-1] == -HANDOVER  # or a route will see to it
            if goes_on and not (outside or is_against or is_off_map):
                return current
        kept = [] if current is None else [current]
        return min(
            kept + self.near(vehicle.x, vehicle.y), key=lambda index: self._fit(index, vehicle)
        )

    def holds(self, vehicle: Vehicle) -> bool:
        """Whether the vehicle is in a lane, and goes its way."""
        return not defect(vehicle) and not self._fit(self.carriageway_of(vehicle), vehicle)[0]

    def near(self, x: float, y: float) -> list[int]:
        """The carriageways that may hold the point."""
        place = np.array([x, y])
        away = np.maximum(self._boxes[:, 0] - place, place - self._boxes[:, 1]).max(axis=1)
        return np.flatnonzero(away <= max(away.min(), 0.0) + NEARBY).tolist()

    def _fit(self, index: int, vehicle: Vehicle) -> tuple[float, bool, bool, float, float]:
        """Lowest for the best: in a lane, its way round, on the map, along it, with road ahead."""
        carriageway = self.carriageways[index]
        station, lateral, speed, sideways, heading = (
            float(v[0]) for v in carriageway.locate([vehicle])
        )
        _, outside = carriageway.nearest_lane(station, lateral)
        astray = abs(np.arctan2(sideways, speed)) if np.hypot(speed, sideways) > 1.0 else 0.0
        if vehicle.heading is not None and not astray:
            astray = float(np.arccos(np.cos(vehicle.heading - heading)))
        length = carriageway.line.stations[-1]
        beyond = 0.0 if carriageway.endless else max(-station, station - length, 0.0)
        ahead = min((length - station) // 25 * 25, HANDOVER)
        misfit = max(outside - VERGE, 0.0) + (astray > np.pi / 4) * 2 * VERGE
        return misfit, astray > np.pi / 4, beyond > 0, round(astray / 0.2) + beyond, -ahead
