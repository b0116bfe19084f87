"""The other lane as it will be if the driver who was asked gives way."""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Indices
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.risk.obstacles import GIVES_WAY, Obstacles
from ccssp_planner.planning.risk.surroundings import Surroundings
from ccssp_planner.planning.route.merging import Request

SLOWS_AT = 1.5  # [m/s^2]
DROPS_BACK = 2.0  # [m/s] slower than the ego is now


class Asked(NamedTuple):
    """A driver whose answer is a mode, and everyone who is held up by it."""

    platoon: Indices  # vehicles, that driver first
    belief: float
    shows_at: int  # the step at whose start the answer is seen


def with_giving_way(
    around: Surroundings, request: Request | None, ego_speed: float, config: PlannerConfig
) -> tuple[Surroundings, Asked | None]:
    bodies, obstacles, near = around.bodies, around.obstacles, around.in_reach
    names = [around.names[one] for one in near] if request else []
    if not (request and config.branching_drivers and request.driver in names):
        return around, None
    driver = near[names.index(request.driver)]
    in_line = np.abs(bodies.d[near] - bodies.d[driver]) < bodies.half_width[near]
    behind = near[in_line & (bodies.s[near] < bodies.s[driver])]
    platoon = np.append(driver, behind[np.argsort(-bodies.s[behind])]).astype(np.int32)
    rows = obstacles.body.searchsorted(platoon)
    copies = Obstacles._make(column.take(rows, axis=0) for column in obstacles)

    tick = around.clock.tick
    slowing_for = np.maximum(np.arange(copies.s.shape[1]) * tick - request.responds_in, 0.0)
    slowed = np.maximum(copies.speed[0, 0] - SLOWS_AT * slowing_for, max(ego_speed - DROPS_BACK, 0))
    lost = np.maximum(copies.speed[0] - slowed, 0.0)
    dropped = np.append(0.0, (lost[1:] + lost[:-1]).cumsum() * tick / 2)
    copies.s[:] = np.maximum.accumulate(copies.s - dropped, axis=1)  # they all keep their gaps
    copies.speed[:] = np.maximum(copies.speed - lost, 0.0)
    copies.hypothesis[:] = GIVES_WAY

    joined = Obstacles._make(
        np.concatenate([getattr(obstacles, name), getattr(copies, name)])
        for name in Obstacles._fields
    )
    shows_at = min(max(math.ceil(request.shows_in / config.step), 1), config.steps)
    return around._replace(obstacles=joined), Asked(platoon, request.belief, shows_at)
