"""The ego among recorded traffic, where no simulator moves it: a box in lane coordinates."""

import cmath
from dataclasses import dataclass

import numpy as np

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.sim.car import Control
from ccssp_planner.sim.contact import is_past_lane_end
from ccssp_planner.world import Vehicle
from ccssp_planner.world.carriageway import Carriageway

STEEPEST = 0.7  # lateral speed over speed, which limits a lane change at a crawl
SETTLES_IN = 1.0  # [s] time constant near a lane's centre, where no car could stop dead sideways


@dataclass
class LaneEgo:
    road: Carriageway
    config: PlannerConfig
    station: float  # [m]
    lateral: float  # [m]
    speed: float  # [m/s]
    lateral_speed: float  # [m/s]

    def move(self, control: Control, seconds: float) -> None:
        """It moves over at a lane in `lane_change_duration`, and eases into the centre."""
        road, lane = self.road, control.lane
        if control.pose:
            located = (float(value[0]) for value in road.locate([control.pose])[:4])
            self.station, self.lateral, self.speed, self.lateral_speed = located
            return
        to_go = 0.0 if lane is None else float(road.centres[lane]) - self.lateral
        rate = float(road.widths[lane or 0]) / self.config.lane_change_duration
        most = min(rate, STEEPEST * control.speed)
        self.lateral_speed = min(max(to_go / max(seconds, SETTLES_IN), -most), most)
        self.lateral += self.lateral_speed * seconds
        self.station += (self.speed + control.speed) / 2 * seconds
        self.speed = control.speed

    @property
    def ran_off(self) -> bool:
        front = self.station + self.config.ego_length / 2
        return is_past_lane_end(self.road, front, self.lateral)

    def vehicle(self) -> Vehicle:
        station = np.array(self.station)
        x, y = self.road.to_map(station, np.array(self.lateral)).tolist()
        heading = float(self.road.line.heading(station))
        velocity = complex(self.speed, self.lateral_speed) * cmath.rect(1.0, heading)
        size = self.config.ego_length, self.config.ego_width
        return Vehicle("ego", x, y, velocity.real, velocity.imag, *size, heading=heading)
