"""The obstacles of one cycle: each likely hypothesis about each road user in reach, and walls."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.risk.escape import NEVER
from ccssp_planner.planning.risk.obstacles import LOOKAHEAD, STAYING, Obstacles, relative_to
from ccssp_planner.planning.risk.road_ends import walls_around
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.evidence import CARRIES_ON, Evidence, gather, with_destinations
from ccssp_planner.prediction.forecast import Forecast, forecast
from ccssp_planner.prediction.intention import KEEPING, MOVES_OVER
from ccssp_planner.prediction.traffic import Traffic
from ccssp_planner.world import Vehicle
from ccssp_planner.world.carriageway import Carriageway

LIKELY = 0.3  # of a hypothesis


class Surroundings(NamedTuple):
    """The obstacles are vehicles that keep their lanes, walls, and then the other hypotheses."""

    names: tuple[str, ...]  # [obstacle]
    obstacles: Obstacles
    likeliest: Indices  # [vehicle] its obstacle, unless it changes lane
    lane_changes: Floats  # [vehicle, side] the probability, within the horizon
    missing: tuple[str, ...]  # those in a lane that have no report, though they are in plain view
    has_sudden_leader: bool  # a track that may well be a ghost, and is no reason to signal yet

    @property
    def vehicles(self) -> int:
        return len(self.likeliest)


def surroundings(
    ego: Ego,
    vehicles: Sequence[Vehicle],
    traffic: Traffic,
    road: Carriageway,
    model: DriverModel,
    config: PlannerConfig,
    signalling: bool,
) -> Surroundings:
    """Forecast the vehicles and add the walls, leaving out only what is beyond all reach."""
    evidence = gather(traffic, road, (ego.station, ego.lateral, ego.speed))
    if config.beliefs_from_paths:
        evidence = with_destinations(evidence, traffic, vehicles, road)
    if not config.predict_lane_changes:
        evidence = evidence._replace(able=0 * evidence.able)
    everything = traffic
    if walls := walls_around(ego, road, 2 * _furthest(ego, config)):
        everything = Traffic.joined(traffic, walls)
        evidence = Evidence._make(
            map(np.concatenate, zip(evidence, gather(walls, road), strict=True))
        )
    is_wall = np.arange(len(everything.ids)) >= len(traffic.ids)
    distances = road.distance_along(ego.lane, np.append(everything.station, ego.station))
    ahead = distances[:-1] - distances[-1]
    future = forecast(everything, evidence, model, config.step, config.steps)
    own = relative_to(ego, everything, evidence, future, ahead, is_wall, model, config, signalling)
    in_path = np.abs(everything.lateral - ego.lateral) < own.reach_across
    obstacles = _by_hypothesis(own, future)
    kept = _within_reach(obstacles, ego, road, config)
    owners = future.vehicle[kept]
    obstacles = Obstacles._make(array.take(kept, axis=0) for array in obstacles)
    shown = kept[: np.count_nonzero(kept < len(traffic.ids))]
    likeliest, lane_changes = _summary(future, shown, kept, road)
    missing = [
        traffic.ids[one]
        for one in shown[traffic.missing_for[shown] > 0].tolist()
        if road.lines[0] < traffic.lateral[one] < road.lines[-1]
    ]
    return Surroundings(
        names=tuple(map(everything.ids.__getitem__, owners.tolist())),
        obstacles=obstacles._replace(owner=kept.searchsorted(owners).astype(np.int32)),
        likeliest=likeliest,
        lane_changes=lane_changes,
        missing=tuple(missing),
        has_sudden_leader=bool((in_path & (ahead > 0) & (everything.is_sudden > 0)).any()),
    )


def _by_hypothesis(own: Obstacles, future: Forecast) -> Obstacles:
    """Copy what is known of each vehicle to its further rows, and share its paths out."""
    rows, carries_on = future.vehicle, future.carries_on
    if len(rows) == len(carries_on):
        return own
    obstacles = Obstacles._make(
        column if len(column) == len(rows) else column.take(rows, axis=0) for column in own
    )
    for row in range(len(carries_on), len(rows)):
        vehicle, hypothesis = rows[row], future.hypothesis[row]
        obstacles.takes[row] = False
        if hypothesis != CARRIES_ON:  # a lane change, whose path has its number
            obstacles.takes[row, hypothesis], obstacles.takes[vehicle, hypothesis] = True, False
            continue
        obstacles.takes[row, STAYING] = True
        obstacles.lateral[row] = future.lateral[vehicle, CARRIES_ON]
        obstacles.able[row] &= obstacles.steps_out[row] > 0
        obstacles.committed[row] = obstacles.suspected[row] = obstacles.state[row] = 0.0
        obstacles.state[row, :, KEEPING] = 1.0
    is_carrying_on = future.hypothesis == CARRIES_ON
    share = np.where(is_carrying_on, carries_on[rows], 1 - carries_on[rows])
    obstacles.existence[:] *= share
    obstacles.presence[share < LIKELY] = 0.0
    return obstacles


def _summary(
    future: Forecast, shown: Indices, kept: Indices, road: Carriageway
) -> tuple[Indices, Floats]:
    """The Surroundings' `likeliest` and `lane_changes`, for the vehicles `shown`."""
    likeliest = np.arange(len(shown), dtype=np.int32)
    lane_changes = (future.state[:, -1] @ MOVES_OVER).take(shown, axis=0)
    for row in np.flatnonzero(future.hypothesis[kept] == CARRIES_ON).tolist():
        vehicle = future.vehicle[kept[row]]
        one, weight = shown.searchsorted(vehicle), future.carries_on[vehicle]
        first, last = road.lane_at(future.lateral[vehicle, CARRIES_ON, (0, -1)])
        enters = last > first < road.lanes - 1, last < first > 0
        lane_changes[one] += weight * (np.array(enters) - lane_changes[one])
        likeliest[one] = row if weight > 0.5 else one
    return likeliest, lane_changes


def _furthest(ego: Ego, config: PlannerConfig) -> float:
    """[m] beyond which nothing affects the ego's risk or cost."""
    speed = max(ego.speed, ego.desired_speed)
    stopping = speed * (config.reaction_time + 1.0) + speed**2 / (2 * config.full_braking)
    beyond = max(stopping, speed * (LOOKAHEAD + config.time_headway))
    return speed * config.steps * config.step + beyond + config.standstill_gap + ego.length


def _within_reach(
    obstacles: Obstacles, ego: Ego, road: Carriageway, config: PlannerConfig
) -> Indices:
    right, left = min(road.centres[0], ego.lateral), max(road.centres[-1], ego.lateral)
    return _within(obstacles, _furthest(ego, config), ego.speed, right, left)


@kernel
def _within(
    obstacles: Obstacles, furthest: float, speed: float, right: float, left: float
) -> Indices:
    """One behind matters if it gets near where the ego is now, or soon could.

    A vehicle's obstacles are kept or left out together.
    """
    matters = np.zeros(len(obstacles.position), np.bool_)
    for one, reach in enumerate(obstacles.reach_along):
        first, last = obstacles.position[one, 0], obstacles.position[one, -1]
        own_speed, low, high = obstacles.speed[one, -1], np.inf, -np.inf
        for path in obstacles.lateral[one]:
            low, high = min(low, path[0], path[-1]), max(high, path[0], path[-1])
        gains = max(own_speed - speed, 0.0) * LOOKAHEAD / 2
        catches_up = max(first, last) + gains + NEVER * obstacles.wander[one, -1] > -reach
        stopping = speed * LOOKAHEAD / 2
        is_reached = min(first + stopping, last + own_speed * LOOKAHEAD) < furthest + reach
        side = obstacles.reach_across[one] + NEVER * obstacles.sway[one]
        if catches_up and is_reached and high > right - side and low < left + side:
            matters[obstacles.owner[one]] = True
    return np.flatnonzero(matters[obstacles.owner]).astype(np.int32)
