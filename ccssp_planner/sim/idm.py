"""A baseline for any simulator: the Intelligent Driver Model, and MOBIL to change lane.

It drives from the planner's tracks, with the planner's headway, speed and limits.
"""

import math

import numpy as np

from ccssp_planner.arrays import Flags
from ccssp_planner.planning import PlannerConfig
from ccssp_planner.sim.car import Command
from ccssp_planner.sim.contact import EGO, Clearances, Placed, place
from ccssp_planner.world import Scene
from ccssp_planner.world.carriageway import Carriageway

COMFORTABLE_BRAKING = 2.0  # [m/s^2] also the most that a change may ask of anyone
SIDE_ROOM = 0.3  # [m] nearer than this to the ego's path, a vehicle is in it
WORTHWHILE = 0.2  # [m/s^2] that a change must gain
LEAVES_WITHIN = 500.0  # [m] of its end, a lane is left at the first safe chance
ARRIVED = 0.3  # [m] from a lane's centre


class Idm:
    def __init__(self, road: Carriageway, config: PlannerConfig, changes_lane: bool) -> None:
        self._road, self._config, self._changes_lane = road, config, changes_lane
        self._target: int | None = None

    def command(self, seen: Scene) -> Command:
        road, placed = self._road, place(seen, self._road)
        lateral = float(placed.lateral[EGO])
        lane, _ = road.nearest_lane(float(placed.station[EGO]), lateral)
        if self._target is None or abs(road.centres[self._target] - lateral) < ARRIVED:
            self._target = self._best_lane(placed, lane)
        rate = min(
            self._acceleration(placed, lane, lateral),
            self._acceleration(placed, self._target, float(road.centres[self._target])),
        )
        side = int(np.sign(self._target - lane))
        return Command.at_rate(max(rate, -self._config.full_braking), self._target, side)

    def _best_lane(self, placed: Placed, lane: int) -> int:
        road, station = self._road, float(placed.station[EGO])
        must_leave = self._road.to_end(lane, station) < LEAVES_WITHIN
        if not (self._changes_lane or must_leave):
            return lane
        staying = self._acceleration(placed, lane, float(road.centres[lane]))
        rates = {lane: -math.inf if must_leave else staying + WORTHWHILE}
        for other in (lane + 1, lane - 1):
            if 0 <= other < road.lanes and self._road.to_end(other, station) > LEAVES_WITHIN:
                rate = self._acceleration(placed, other, float(road.centres[other]))
                if min(rate, self._asked_of_follower(placed, other)) > -COMFORTABLE_BRAKING:
                    rates[other] = rate
        return max(rates, key=rates.__getitem__)

    def _acceleration(self, placed: Placed, lane: int, lateral: float) -> float:
        """Of the ego, if it were at `lateral`. The lane's end counts as a car at rest."""
        config, around = self._config, placed.around_ego()
        station, speed = float(placed.station[EGO]), max(float(placed.speed[EGO]), 0.0)
        desired = self._road.allowed_speed(
            lane, station, config.acceleration / 2, config.bend_acceleration
        )
        desired = desired if config.desired_speed < 0 else min(desired, config.desired_speed)
        leaders = _in_path(placed, lateral) & (around.ahead > 0)
        to_end = self._road.to_end(lane, station) - placed.length[EGO] / 2
        crowding = max(
            [self._crowding(speed, to_end, speed)]
            + [self._crowding(speed, *pair) for pair in _gaps(around, leaders)]
        )
        return config.acceleration * (1 - (speed / max(desired, 0.1)) ** 4 - crowding)

    def _asked_of_follower(self, placed: Placed, lane: int) -> float:
        """The acceleration that the ego would cost those behind it there."""
        around, speed = placed.around_ego(), float(placed.speed[EGO])
        behind = _in_path(placed, float(self._road.centres[lane])) & (around.ahead <= 0)
        crowding = (
            self._crowding(speed - closing, gap, -closing) for gap, closing in _gaps(around, behind)
        )
        return -self._config.acceleration * max(crowding, default=0.0)

    def _crowding(self, speed: float, gap: float, closing: float) -> float:
        """The model's interaction term: the wanted gap over the true one, squared."""
        config = self._config
        braking = speed * closing / (2 * math.sqrt(config.acceleration * COMFORTABLE_BRAKING))
        wanted = config.standstill_gap + max(config.time_headway * speed + braking, 0.0)
        return (wanted / max(gap, 0.1)) ** 2


def _in_path(placed: Placed, lateral: float) -> Flags:
    """[agent]"""
    reach = (placed.width[1:] + placed.width[EGO]) / 2 + SIDE_ROOM
    return np.abs(placed.lateral[1:] - lateral) < reach


def _gaps(around: Clearances, which: Flags) -> list[tuple[float, float]]:
    """The gap to each, and the ego's speed less theirs."""
    return list(zip(around.along[which].tolist(), around.closing[which].tolist(), strict=True))
