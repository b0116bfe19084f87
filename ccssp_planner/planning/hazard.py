"""Each action's probability of collision, and how crowded it leaves the ego.

Both are sums of terms, each the product of a part along the road and a part across it.
"""

from typing import Any, NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import inlined, kernel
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
    """[row, action] the risk from a row's views, and the worst of their crowding costs.

    Only row 0 may have more than one view.
    """
    risk, crowding = np.zeros((rows, len(actions.move))), np.zeros((rows, len(actions.move)))
    for layer in range(len(actions.layer_start) - 1):
        low, high = moves.layer_start[layer], moves.layer_start[layer + 1]
        if low == high:
            continue
        own = slice(actions.layer_start[layer], actions.layer_start[layer + 1])
        step, along = step_of(moves, layer), np.empty((5, high - low))
        move, shift = actions.move[own] - np.int32(low), actions.shift[own]
        taken = np.flatnonzero(np.bincount(shift))
        # The background has most of the views, and a table of all pairs adds up faster than a list.
        pairs, known, matters = np.zeros((2, taken[-1] + 1, high - low)), -1, False
        for view, obstacle in enumerate(views.obstacle):
            across, row = weights[view, layer], views.row[view]
            if not across[:, FRONT].any():
                continue
            if obstacle != known:
                known, matters = obstacle, terms_along(obstacles, obstacle, step, settings, along)
            if matters and row:
                for action in range(len(move)):
                    added = _terms(along, np.uint32(move[action]), across, np.uint32(shift[action]))
                    risk[row, own.start + action], crowding[row, own.start + action] = added
            elif matters:
                for one in taken:
                    if across[one, FRONT] > 0:
                        _add(along, across, int(one), pairs[0, one], pairs[1, one])
        for action in range(len(move)):
            risk[0, own.start + action] = pairs[0, shift[action], move[action]]
            crowding[0, own.start + action] = pairs[1, shift[action], move[action]]
    return risk, crowding


@kernel
def _add(along: Floats, across: Floats, shift: int, risk: Floats, crowding: Floats) -> None:
    for move in range(len(risk)):
        r, cost = _terms(along, move, across, shift)
        risk[move] += (1.0 - risk[move]) * r
        crowding[move] = max(crowding[move], cost)


@inlined
def _terms(along: Floats, move: Any, across: Floats, shift: Any) -> tuple[float, float]:
    """The risk and the crowding from one view."""
    risk = along[OVERLAP, move] * across[shift, OVERLAP] + along[FRONT, move] * across[shift, FRONT]
    risk += along[REAR, move] * across[shift, REAR]
    ahead = along[TAILGATING, move] * across[shift, TAILGATING]
    return min(risk, 1.0), ahead + along[CUTTING_IN, move] * across[shift, CUTTING_IN]
