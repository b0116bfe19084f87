"""All that is around the ego in one cycle: the road users in reach, and what no track shows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lattice.clock import Clock
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.risk.bodies import Bodies, bodies_of
from ccssp_planner.planning.risk.intent import revised_chains
from ccssp_planner.planning.risk.obstacles import Obstacles, obstacles_of
from ccssp_planner.planning.risk.overlap import NEVER
from ccssp_planner.planning.risk.road_ends import road_ends
from ccssp_planner.planning.risk.unseen import sight_ahead, unseen_followers
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.evidence import Evidence, gather, with_destinations
from ccssp_planner.prediction.forecast import Forecast, forecast
from ccssp_planner.prediction.motion import ERROR_RANGE
from ccssp_planner.prediction.traffic import Traffic
from ccssp_planner.world import Vehicle
from ccssp_planner.world.carriageway import Carriageway

LOOKAHEAD = 10.0  # [s] after the horizon, over which a slow leader is held against its lane


class Surroundings(NamedTuple):
    names: tuple[str, ...]  # [body]
    traffic: Traffic  # the first bodies
    evidence: Evidence
    future: Forecast
    chains: Floats  # [vehicle, step, state] as the drivers would act with the ego there
    bodies: Bodies
    obstacles: Obstacles  # of the bodies in reach
    in_reach: Indices  # the vehicles among those
    sight: float  # [m] ahead
    clock: Clock


def surroundings(
    ego: Ego,
    vehicles: Sequence[Vehicle],
    traffic: Traffic,
    road: Carriageway,
    model: DriverModel,
    config: PlannerConfig,
) -> Surroundings:
    """Forecast the vehicles and add the fixtures, leaving out only what is beyond all reach."""
    evidence = gather(traffic, road, (ego.station, ego.lateral, ego.speed), model.crossing_speed)
    if config.beliefs_from_paths:
        evidence = with_destinations(evidence, traffic, vehicles, road)
    if not config.predict_lane_changes:
        evidence = evidence._replace(able=0 * evidence.able)
    future = forecast(traffic, evidence, model, config.step, config.steps)
    furthest, clock = _furthest(ego, config), Clock.of(config)
    fixtures = road_ends(ego, road, 2 * furthest, model.assumptions)
    fixtures += unseen_followers(ego, traffic, road, model.assumptions, config)
    bodies = bodies_of(ego, traffic, future, fixtures, road, model, config)
    span = min(road.lines[0], ego.lateral), max(road.lines[-1], ego.lateral)
    kept = np.flatnonzero(_is_in_reach(bodies, future, furthest, ego.speed, span)).astype(np.int32)
    fastest = max(
        ego.speed, min(ego.desired_speed, ego.speed + config.acceleration * config.horizon)
    )
    times = clock.times(clock.evasion_ticks(fastest, config))
    return Surroundings(
        names=(*traffic.ids, *(one.name for one in fixtures)),
        traffic=traffic,
        evidence=evidence,
        future=future,
        chains=revised_chains(ego, traffic, evidence.goals, future, bodies, model),
        bodies=bodies,
        obstacles=obstacles_of(kept, traffic, evidence.goals, future, bodies, model, clock, times),
        in_reach=kept[: len(kept) - len(fixtures)],
        sight=sight_ahead(ego, road, config),
        clock=clock,
    )


def without_a_forecast(around: Surroundings) -> list[str]:
    """The names of those of whom something is not a number. No kernel may be given them."""
    bodies, obstacles = around.bodies, around.obstacles
    total = bodies.s + bodies.d + bodies.speed + bodies.existence + bodies.sigma_s + bodies.sigma_d
    total[: len(around.chains)] += around.chains.sum(axis=(1, 2))
    paths = (obstacles.s + obstacles.speed + obstacles.d).sum(axis=1) + obstacles.belief
    total += np.bincount(obstacles.body, paths, len(total))
    return [around.names[one] for one in np.flatnonzero(~np.isfinite(total))]


def _furthest(ego: Ego, config: PlannerConfig) -> float:
    """[m] beyond which nothing affects the ego's risk or cost."""
    speed = max(ego.speed, ego.desired_speed)
    stopping = speed * (config.reaction_time + 1.0) + speed**2 / (2 * config.full_braking)
    beyond = max(stopping, speed * (LOOKAHEAD + config.time_headway))
    return speed * config.steps * config.step + beyond + config.standstill_gap + ego.length


@kernel
def _is_in_reach(
    bodies: Bodies, future: Forecast, furthest: float, speed: float, span: tuple[float, float]
) -> Flags:
    """[body]. One behind matters if it gets near where the ego is now, or soon could.

    What is not a number is in reach, so that it is not lost in silence.
    """
    matters = np.ones(len(bodies.s), np.bool_)
    matters[: len(future.state)] = False
    for row, one in enumerate(future.vehicle):
        first, last_speed = bodies.s[one], future.motion.speed[row, -1]
        last, half_length = first + future.motion.travel[row, -1], bodies.half_length[one]
        gains = max(last_speed - speed, 0.0) * LOOKAHEAD / 2 + ERROR_RANGE * bodies.sigma_s[one]
        is_left_behind = max(first, last) + gains < -half_length
        nearest = min(first + speed * LOOKAHEAD / 2, last + last_speed * LOOKAHEAD)
        paths = future.lateral[one]
        beside = max(span[0] - paths.max(), paths.min() - span[1]) - bodies.half_width[one]
        is_aside = beside > NEVER * bodies.sigma_d[one]
        matters[one] |= not (is_left_behind or nearest > furthest + half_length or is_aside)
    return matters
