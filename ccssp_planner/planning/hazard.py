"""Each action's probability of collision, and how crowded it leaves the ego.

Both are sums of terms, each the product of a part along the road and a part across it.
"""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.lengthwise import Settings, step_of, terms_along
from ccssp_planner.planning.longitudinal import Moves
from ccssp_planner.planning.obstacles import Obstacles
from ccssp_planner.planning.sideways import CUTTING_IN, FRONT, OVERLAP, REAR, TAILGATING, Views


class Actions(NamedTuple):
    layer_start: Indices  # [layer + 1] first action of each layer
    move: Indices
    shift: Indices


@kernel
def exposure(
    obstacles: Obstacles,
    views: Views,
    weights: Floats,
    rows: int,
    actions: Actions,
    moves: Moves,
    settings: Settings,
) -> tuple[Floats, Floats]:
    """[row, action] the risk from all of a row's views, and the worst of their crowding costs."""
    risk, crowding = np.zeros((rows, len(actions.move))), np.zeros((rows, len(actions.move)))
    for layer in range(len(actions.layer_start) - 1):
        low, high = moves.layer_start[layer], moves.layer_start[layer + 1]
        if low == high:
            continue
        own, step = (
            slice(actions.layer_start[layer], actions.layer_start[layer + 1]),
            step_of(moves, layer),
        )
        move, shift = actions.move[own] - np.int32(low), actions.shift[own]
        along, known, matters = np.empty((5, high - low)), -1, False
        for view, obstacle in enumerate(views.obstacle):
            across, row = weights[view, layer], views.row[view]
            if not across.any():
                continue
            if obstacle != known:
                known, matters = obstacle, terms_along(obstacles, obstacle, step, settings, along)
            if matters:
                _add(along, across, move, shift, risk[row, own], crowding[row, own])
    return risk, crowding


@kernel
def _add(
    along: Floats, across: Floats, move: Indices, shift: Indices, risk: Floats, crowding: Floats
) -> None:
    for action in range(len(move)):
        m, s = np.uint32(move[action]), np.uint32(shift[action])
        if across[s, FRONT] > 0:
            r = along[OVERLAP, m] * across[s, OVERLAP] + along[FRONT, m] * across[s, FRONT]
            risk[action] += (1.0 - risk[action]) * min(r + along[REAR, m] * across[s, REAR], 1.0)
            cost = (
                along[TAILGATING, m] * across[s, TAILGATING]
                + along[CUTTING_IN, m] * across[s, CUTTING_IN]
            )
            crowding[action] = max(crowding[action], cost)
