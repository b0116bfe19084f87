"""The speed that `MAINTAIN` settles on. It makes up differences too small for a whole step."""

import numpy as np

from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.lattice.longitudinal import SPEED_TOLERANCE
from ccssp_planner.planning.risk.obstacles import STAYING, Obstacles


def cruising_speed(ego: Ego, obstacles: Obstacles, config: PlannerConfig) -> float:
    """The ego's own, or a little more just short of the desired speed or of its leader's.

    A leader that is a shade faster would otherwise draw away until a whole step of speed paid.
    """
    shortfall = ego.desired_speed - ego.speed
    if ego.speed <= SPEED_TOLERANCE or shortfall <= 0:
        return ego.speed
    if shortfall <= SPEED_TOLERANCE:
        return ego.desired_speed
    in_path = np.abs(obstacles.lateral[:, STAYING, 0] - ego.lateral) < obstacles.reach_across
    ahead = np.flatnonzero(in_path & (obstacles.position[:, 0] > 0))
    if not len(ahead):
        return ego.speed
    gaps = obstacles.position[ahead, 0] - obstacles.reach_along[ahead]
    faster = float(obstacles.speed[ahead[gaps.argmin()], 0]) - ego.speed
    has_room = gaps.min() > config.standstill_gap + config.time_headway * ego.speed
    if has_room and 0 < faster < config.acceleration * config.step:
        return ego.speed + min(faster, SPEED_TOLERANCE)
    return ego.speed
