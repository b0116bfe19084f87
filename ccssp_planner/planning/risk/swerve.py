"""An escape: full braking, and steering at the tyres' limit. It is followed moment by moment.

The lattice's steps are too long for it, and its rule of failure assumes that only braking can help.
"""

import math

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.motion.speed_profile import TICK
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.risk.escape import chance, needed_gap
from ccssp_planner.planning.risk.obstacles import STAYING, Obstacles

SURELY_REAL = 0.7  # a track's existence; the ego brakes for less, but does not swerve
COMING = 0.3  # the belief in a change, from which its path is a threat
LOOKS_AHEAD = 2.0  # [s] for being in the ego's path
IN_HAND = 0.8  # of full braking; if that would not do, an escape is among the choices
STEEPEST = 0.35  # [m] sideways for each metre driven, so that a car which stops gets no further
TRACKING_ERROR = 0.15  # [m] standard deviation, at the limit
RESULTS_WITHIN = 4.0  # [s]


def is_threatened(obstacles: Obstacles, ego: Ego, config: PlannerConfig) -> bool:
    """Whether braking alone may fail to avoid something that is surely there."""
    last = min(math.ceil(LOOKS_AHEAD / config.step), config.steps)
    braking = IN_HAND * config.full_braking
    delay = config.reaction_time + braking / config.jerk_limit / 2
    return _is_threatened(obstacles, ego.lateral, ego.speed, delay, braking, last, config.step)


@kernel
def _is_threatened(
    obstacles: Obstacles,
    lateral: float,
    speed: float,
    delay: float,
    braking: float,
    last: int,
    step: float,
) -> bool:
    for one, paths in enumerate(obstacles.lateral):
        reach, speeds = obstacles.reach_along[one], obstacles.speed[one]
        if obstacles.presence[one] < SURELY_REAL or obstacles.position[one, 0] < -reach / 2:
            continue
        slows_at, down_to = max(speeds[0] - speeds[1], 0.0) / step, speeds.min()
        if obstacles.stopping[one] > 0:
            slows_at, down_to = obstacles.stops_at[one], min(down_to, 0.0)
        needed = needed_gap(speed, delay, braking, speeds[0], slows_at, down_to)
        if speeds[0] < 0:  # it does not stop coming when the ego stops
            needed = max(needed, (speed - speeds[0]) * RESULTS_WITHIN)
        if obstacles.position[one, 0] - reach > needed:
            continue
        for path in range(len(paths)):
            is_coming = path == STAYING or obstacles.committed[one, path - 1] > COMING
            if is_coming and obstacles.takes[one, path]:
                first, later = paths[path, 0] - lateral, paths[path, last] - lateral
                if first * later < 0 or min(abs(first), abs(later)) < obstacles.reach_across[one]:
                    return True
    return False


@kernel
def chances_of_hitting(
    obstacles: Obstacles, laterals: Floats, travels: Floats, step: float
) -> Floats:
    """[obstacle, path], for an ego that is at laterals[tick] and travels[tick]."""
    found = np.zeros(obstacles.lateral.shape[:2])
    for one in range(len(found)):
        reach, sway = obstacles.reach_along[one], math.hypot(obstacles.sway[one], TRACKING_ERROR)
        for tick in range(len(travels)):
            time = tick * TICK
            wander = _at(obstacles.wander[one], time / step)
            ahead = _at(obstacles.position[one], time / step) - travels[tick]
            level = chance(reach - abs(ahead), wander)
            stopping = obstacles.stopping[one]
            if stopping > 0:
                speed, rate = max(obstacles.speed[one, 0], 0.0), obstacles.stops_at[one]
                rolls = min(time, speed / rate)
                ahead = (
                    obstacles.position[one, 0] + rolls * (speed - rate * rolls / 2) - travels[tick]
                )
                level += stopping * (chance(reach - abs(ahead), wander) - level)
            for path in range(len(found[one]) if level > 0 else 0):
                apart = abs(_at(obstacles.lateral[one, path], time / step) - laterals[tick])
                touches = level * chance(obstacles.reach_across[one] - apart, sway)
                found[one, path] = max(found[one, path], touches)
    return found


def escape_path(laterals: Floats, ego: Ego, config: PlannerConfig) -> tuple[Floats, Floats]:
    """The ego's lateral position and its travel [m], every TICK while it brakes and steers so."""
    times = np.arange(0.0, min(RESULTS_WITHIN, config.horizon), TICK)
    last, building = ego.last_acceleration or 0.0, np.maximum(times - config.reaction_time, 0.0)
    accelerations = np.maximum(last - config.jerk_limit * building, -config.full_braking)
    travels = TICK * np.maximum(ego.speed + TICK * accelerations.cumsum(), 0.0).cumsum()
    steered = laterals[np.minimum(np.arange(len(times)), len(laterals) - 1)] - ego.lateral
    return ego.lateral + steered.clip(-STEEPEST * travels, STEEPEST * travels), travels


@kernel
def _at(values: Floats, place: float) -> float:
    low = min(int(place), len(values) - 2)
    return values[low] + (place - low) * (values[low + 1] - values[low])
