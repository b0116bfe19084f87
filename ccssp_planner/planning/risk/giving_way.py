"""The other lane as it will be if the driver who was asked gives way."""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Indices
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.risk.obstacles import STAYING, Obstacles
from ccssp_planner.planning.risk.surroundings import Surroundings
from ccssp_planner.planning.route.merging import Request

SLOWS_AT = 1.5  # [m/s^2]
DROPS_BACK = 2.0  # [m/s] slower than the ego is now
SAME_LANE = 1.5  # [m] between centres


class Asked(NamedTuple):
    """A driver whose answer is a mode, and everyone who is held up by it."""

    plain: Indices  # obstacles, that driver first
    giving_way: Indices  # the same vehicles as further obstacles, if the answer is yes
    belief: float
    shows_at: int  # the step at whose start the answer is seen


def with_giving_way(
    around: Surroundings, request: Request | None, ego_speed: float, config: PlannerConfig
) -> tuple[Surroundings, Asked | None]:
    if not (request and config.branching_drivers and request.driver in around.names):
        return around, None
    others, driver, step = around.obstacles, around.names.index(request.driver), config.step
    lateral, position = (
        others.lateral[: around.vehicles, STAYING, 0],
        others.position[: around.vehicles, 0],
    )
    behind = np.flatnonzero(
        (np.abs(lateral - lateral[driver]) < SAME_LANE) & (position < position[driver])
    )
    platoon = np.append(driver, behind[np.argsort(-position[behind])]).astype(np.int32)
    copies = Obstacles._make(column.take(platoon, axis=0) for column in others)

    slowing_for = np.maximum(np.arange(copies.speed.shape[1]) * step - request.responds_in, 0.0)
    slowed = np.maximum(
        copies.speed[0, 0] - SLOWS_AT * slowing_for, max(ego_speed - DROPS_BACK, 0.0)
    )
    lost = np.maximum(copies.speed[0] - slowed, 0.0)
    dropped = np.append(0.0, (lost[1:] + lost[:-1]).cumsum() * step / 2)
    copies.position[:] -= dropped  # they all keep their gaps
    copies.position[:] = np.maximum.accumulate(copies.position, axis=1)
    copies.speed[:] = np.maximum(copies.speed - lost, 0.0)
    copies.forewarned[0] = max(copies.forewarned[0], step)

    joined = Obstacles._make(np.concatenate([others[k], copy]) for k, copy in enumerate(copies))
    names = (*around.names, *(around.names[one] for one in platoon))
    places = len(around.names) + np.arange(len(platoon), dtype=np.int32)
    shows_at = min(max(math.ceil(request.shows_in / step), 1), config.steps)
    return around._replace(names=names, obstacles=joined), Asked(
        platoon, places, request.belief, shows_at
    )
