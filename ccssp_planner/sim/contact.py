"""Where everyone is in lane coordinates, and how near the others are to the ego."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.world import Scene
from ccssp_planner.world.carriageway import Carriageway

EGO = 0  # its row in Placed


class Clearances(NamedTuple):
    """From one vehicle to others. Gaps are between the boxes, and negative where they overlap."""

    ahead: Floats  # [m] centre to centre
    along: Floats  # [m]
    across: Floats  # [m]
    closing: Floats  # [m/s] its speed less the other's

    @property
    def apart(self) -> Floats:
        return np.maximum(self.along, self.across)


class Placed(NamedTuple):
    """The ego, then each agent."""

    time: float  # [s]
    ids: tuple[str, ...]
    station: Floats  # [m]
    lateral: Floats  # [m]
    speed: Floats  # [m/s]
    lateral_speed: Floats  # [m/s]
    length: Floats  # [m]
    width: Floats  # [m]
    lane: Indices

    def seen_from(self, row: int) -> Clearances:
        """To every row, its own included."""
        ahead = self.station - self.station[row]
        return Clearances(
            ahead=ahead,
            along=np.abs(ahead) - (self.length + self.length[row]) / 2,
            across=np.abs(self.lateral - self.lateral[row]) - (self.width + self.width[row]) / 2,
            closing=self.speed[row] - self.speed,
        )

    def around_ego(self) -> Clearances:
        """To each agent."""
        return Clearances._make(column[1:] for column in self.seen_from(EGO))


_latest: list[tuple[Scene, Carriageway, Placed]] = []


def place(scene: Scene, road: Carriageway) -> Placed:
    """A simulator, its episode and the meter each ask about the same scene, so the last is kept."""
    for known, known_road, placed in _latest:
        if known is scene and known_road is road:
            return placed
    placed = _place(scene, road)
    _latest[:] = [(scene, road, placed)]
    return placed


def _place(scene: Scene, road: Carriageway) -> Placed:
    everyone = (scene.ego, *scene.agents)
    located = road.locate(everyone)
    return Placed(
        time=scene.time,
        ids=tuple(vehicle.id for vehicle in everyone),
        station=located.station,
        lateral=located.lateral,
        speed=located.speed,
        lateral_speed=located.lateral_speed,
        length=np.array([vehicle.length for vehicle in everyone], dtype=float),
        width=np.array([vehicle.width for vehicle in everyone], dtype=float),
        lane=road.lane_at(located.lateral),
    )


def clearances(scene: Scene, road: Carriageway) -> Clearances:
    return place(scene, road).around_ego()


def is_past_lane_end(road: Carriageway, station: float, lateral: float) -> bool:
    """Whether the lane around that point has ended while the road goes on."""
    lane = road.lane_at(np.array([lateral])).clip(0, road.lanes - 1)
    here = np.array([station])
    return bool(road.is_mapped(here)[0] and not road.has_lane(lane, here)[0])
