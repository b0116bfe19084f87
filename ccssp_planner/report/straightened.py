"""A cycle as the pictures show it: the road made straight, and measured from the ego."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.planning import Trajectory
from ccssp_planner.planning.screening import screen
from ccssp_planner.world import Scene, Vehicle
from ccssp_planner.world.carriageway import Carriageway

LINE_WIDTH = 0.6  # [m] that a drawn path takes up
CRAWLING = 1.0  # [m/s] below which a vehicle's motion says little about where it points


class Box(NamedTuple):
    vehicle: Vehicle
    ahead: float  # [m] of the ego, between the centres
    lateral: float  # [m] to the left of lane 0's centre
    speed: float  # [m/s] along the lane
    yaw: float  # [rad] to the left of the lane's heading


class Line(NamedTuple):
    ahead: Floats
    lateral: Floats


class Straightened:
    """The scene's ego must have usable numbers. The others are as the planner took them."""

    def __init__(self, scene: Scene, road: Carriageway) -> None:
        vehicles = [scene.ego, *screen(scene.agents).agents]
        located = road.locate(vehicles)
        self._road, self.station = road, float(located.station[0])
        self.ego, *self.others = (
            Box(one, station - self.station, lateral, speed, _yaw(one, speed, sideways, heading))
            for one, (station, lateral, speed, sideways, heading) in zip(
                vehicles, np.column_stack(located).tolist(), strict=True
            )
        )

    def line(self, x: Sequence[float] | Floats, y: Sequence[float] | Floats) -> Line:
        """Of points on the map."""
        located = self._road.locate_states(np.column_stack([x, y, np.zeros((len(x), 2))]))
        return Line(located.station - self.station, located.lateral)

    def line_at(self, trajectory: Trajectory, times: Floats) -> Line:
        x, y = (np.interp(times, trajectory.time, axis) for axis in (trajectory.x, trajectory.y))
        return self.line(x, y)

    def up_to_a_car(self, line: Line) -> Line:
        """A way of the ego's, until it would run into a vehicle ahead as that stands now."""
        ego, touches = self.ego.vehicle, np.zeros(len(line.ahead), dtype=np.bool_)
        for box in (box for box in self.others if box.ahead > 0):
            abreast = np.abs(line.ahead - box.ahead) < (ego.length + box.vehicle.length) / 2
            in_line = np.abs(line.lateral - box.lateral) < (LINE_WIDTH + box.vehicle.width) / 2
            touches |= abreast & in_line
        end = int(touches.argmax()) if touches.any() else len(touches)
        return Line(line.ahead[:end], line.lateral[:end])


def _yaw(vehicle: Vehicle, speed: float, lateral_speed: float, lane_heading: float) -> float:
    if vehicle.heading is None:
        return math.atan2(lateral_speed, max(speed, CRAWLING))
    return math.remainder(vehicle.heading - lane_heading, math.pi)  # either way round
