"""Everything that the ego could hit, relative to it: vehicles, and the ends of lanes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.evidence import Evidence, gather, with_destinations
from ccssp_planner.prediction.forecast import forecast
from ccssp_planner.prediction.motion import ERROR_RANGE
from ccssp_planner.prediction.traffic import Traffic
from ccssp_planner.world import Vehicle
from ccssp_planner.world.carriageway import Carriageway

END_MARGIN = 0.5  # [m] nearer than this, bumper to bumper, counts as a collision
SIDE_MARGIN = (0.1, 0.4)  # [m] side by side: certain contact at the first, none from the second
LEAST_WIDTH = 1.8  # [m] a motorcycle on the line takes up both lanes, as a car does
LOOKAHEAD = 10.0  # [s] after the horizon, over which a slow leader is held against its lane
LANE_END_TIME = 30.0  # [s] before the end of a lane, from when it is worth leaving
PULL_OUTS = 2  # room for this many is left at the end of a lane, since one may be aborted
# Drivers behind who can see the signal are less likely to speed up into the ego. It also makes
# carrying on with a change easier than starting one, which keeps noise from aborting it. Any change
# is signalled before it starts, so one that cannot wait, out of a lane that ends, counts on it too.
SIGNALLED_SPREAD = 0.5
WALL_SPREAD = 0.1  # [m] of where a lane ends


class Ego(NamedTuple):
    """The ego in lane coordinates."""

    station: float  # [m]
    lateral: float  # [m]
    speed: float  # [m/s]
    lane: int
    length: float  # [m]
    width: float  # [m]
    desired_speed: float  # [m/s]
    lane_costs: Floats  # [lane] of each second there


class Obstacles(NamedTuple):
    """Arrays over obstacles; see Forecast. Positions are of centres, from the ego's, now."""

    position: Floats  # [obstacle, half step] [m]
    least_position: Floats
    spread: Floats
    speed: Floats
    lateral: Floats  # [obstacle, path, step] [m]
    state: Floats  # [obstacle, step, state]
    transition: Floats
    reach_along: Floats  # [m] distance between centres at which the two touch
    reach_across: Floats
    standoff: Floats  # [m] to keep to it, on top of the usual gap
    existence: Floats
    follows: Flags  # behind the ego in its lane


class Surroundings(NamedTuple):
    names: tuple[str, ...]
    vehicles: int  # the obstacles that are vehicles come first
    obstacles: Obstacles
    has_sudden_leader: bool  # a track that may well be a ghost, and is no reason to signal yet


def surroundings(
    ego: Ego,
    vehicles: Sequence[Vehicle],
    traffic: Traffic,
    road: Carriageway,
    model: DriverModel,
    config: PlannerConfig,
    signalling: bool,
) -> Surroundings:
    """Forecast the vehicles and add the lane ends, leaving out only what is beyond all reach."""
    evidence = gather(traffic, road, (ego.station, ego.lateral, ego.speed))
    if config.beliefs_from_paths:
        evidence = with_destinations(evidence, traffic, vehicles, road)
    if not config.predict_lane_changes:
        evidence = evidence._replace(able=0 * evidence.able)
    everything = traffic
    if walls := _lane_ends(ego, road, config):
        everything = Traffic.joined(traffic, walls)
        evidence = Evidence._make(
            map(np.concatenate, zip(evidence, gather(walls, road), strict=True))
        )
    future = forecast(everything, evidence, model, config.step, config.steps)
    names, motion = everything.ids, future.motion
    is_wall = np.arange(len(names)) >= len(traffic.ids)
    motion.spread[is_wall] = WALL_SPREAD

    distances = road.distance_along(ego.lane, np.append(everything.station, ego.station))
    ahead = distances[:-1] - distances[-1]
    reach_along = (everything.length + ego.length) / 2 + END_MARGIN
    reach_across = (np.maximum(everything.width, LEAST_WIDTH) + ego.width) / 2
    in_lane = np.abs(everything.lateral - road.centres[ego.lane]) < reach_across + SIDE_MARGIN[1]
    if signalling or _nearness_of_end(road, ego.lane, ego.station, ego.desired_speed):
        motion.spread[ahead < -reach_along] *= SIGNALLED_SPREAD
    pull_out = config.acceleration * config.step * config.lane_change_duration  # [m] from rest
    obstacles = Obstacles(
        position=ahead[:, np.newaxis] + motion.travel,
        least_position=ahead[:, np.newaxis] + motion.least_travel,
        spread=motion.spread,
        speed=motion.speed,
        lateral=future.lateral,
        state=future.state,
        transition=future.transition,
        reach_along=reach_along,
        reach_across=reach_across,
        standoff=np.where(is_wall, PULL_OUTS * pull_out, 0.0),
        existence=everything.existence,
        follows=in_lane & (ahead < END_MARGIN - reach_along) & (everything.follows_lanes > 0),
    )
    kept = _within_reach(obstacles, ego, road, config)
    return Surroundings(
        tuple(names[index] for index in kept.tolist()),
        int(kept.searchsorted(len(traffic.ids))),
        Obstacles._make(array.take(kept, axis=0) for array in obstacles),
        bool((in_lane & (ahead > 0) & (everything.is_sudden > 0)).any()),
    )


def lane_costs(
    road: Carriageway, station: float, lane: int, desired_speed: float, config: PlannerConfig
) -> Floats:
    """[lane] for being away from the preferred one, and in one that ends, seen from `lane`."""
    costs = np.zeros(road.lanes)
    if config.preferred_lane >= 0:
        preferred = config.preferred_lane + lane - road.number(lane, station)
        costs += config.cost_other_lane * np.abs(np.arange(road.lanes) - preferred)
    for other in range(road.lanes):
        costs[other] += config.cost_lane_end * _nearness_of_end(road, other, station, desired_speed)
    return costs


def _nearness_of_end(road: Carriageway, lane: int, station: float, speed: float) -> float:
    """From 0, LANE_END_TIME or more before the lane's next end, to 1 at it."""
    ahead = (first - station for first, _ in road.gaps(lane).tolist() if first > station)
    return max(1 - next(ahead, math.inf) / max(speed, 1.0) / LANE_END_TIME, 0.0)


def _lane_ends(ego: Ego, road: Carriageway, config: PlannerConfig) -> Traffic | None:
    """Each nearby place where a lane is absent, as a long vehicle parked in it."""
    far = 2 * _furthest(ego, config)
    names, rows = [], []
    for lane in range(road.lanes):
        for first, last in road.gaps(lane).clip(ego.station - far, ego.station + far):
            if first < last:
                what, there = ("end", first - 1) if first > ego.station else ("start", last + 1)
                names.append(f"{what} of lane {road.lane_id(lane, there)}")
                rows.append(((first + last) / 2, road.centres[lane], last - first))
    if not rows:
        return None
    station, lateral, length = np.array(rows).T
    return Traffic.of(names, station=station, lateral=lateral, length=length)


def _furthest(ego: Ego, config: PlannerConfig) -> float:
    """[m] beyond which nothing affects the ego's risk or cost."""
    speed = max(ego.speed, ego.desired_speed)
    beyond = max(speed**2 / (2 * config.full_braking), speed * (LOOKAHEAD + config.time_headway))
    return speed * config.steps * config.step + beyond + config.standstill_gap + ego.length


def _within_reach(
    obstacles: Obstacles, ego: Ego, road: Carriageway, config: PlannerConfig
) -> Indices:
    furthest = _furthest(ego, config)
    stopping = furthest - max(ego.speed, ego.desired_speed) * LOOKAHEAD / 2
    right, left = min(road.centres[0], ego.lateral), max(road.centres[-1], ego.lateral)
    return _within(obstacles, furthest, stopping, right, left)


@kernel
def _within(
    obstacles: Obstacles, furthest: float, stopping: float, right: float, left: float
) -> Indices:
    """A slow vehicle far ahead matters by its expected position, and the rest by their worst."""
    kept, count = np.empty(len(obstacles.position), np.int32), 0
    for one, reach in enumerate(obstacles.reach_along):
        position, lateral = obstacles.position[one], obstacles.lateral[one]
        front, rear, low, high = -np.inf, np.inf, np.inf, -np.inf
        for time in range(len(position)):
            front = max(front, position[time] + ERROR_RANGE * obstacles.spread[one, time])
            rear = min(rear, obstacles.least_position[one, time])
        for path in lateral:
            low, high = min(low, path[0], path[-1]), max(high, path[0], path[-1])
        later = position[-1] + obstacles.speed[one, -1] * LOOKAHEAD
        matters = front > -reach and (rear < stopping + reach or later < furthest + reach)
        side = obstacles.reach_across[one] + SIDE_MARGIN[1]
        if matters and high > right - side and low < left + side:
            kept[count], count = one, count + 1
    return kept[:count]
