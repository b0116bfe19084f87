"""Each action's probability of collision, and how crowded it leaves the ego.

Both are sums of terms, each the product of a part along the road and a part across it.
"""

from typing import Any, NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import inlined, kernel, larger
from ccssp_planner.planning.ego.longitudinal import Moves
from ccssp_planner.planning.risk.across import CUTTING_IN, FRONT, OVERLAP, REAR, TAILGATING, Views
from ccssp_planner.planning.risk.along import Settings, step_of, terms_along
from ccssp_planner.planning.risk.obstacles import Obstacles

Weights = tuple[float, float, float, float, float]  # by term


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

    A row's views are adjacent, and only row 0 may have none.
    """
    risk, crowding = np.empty((rows, len(actions.move))), np.empty((rows, len(actions.move)))
    risk[:1], crowding[:1] = 0.0, 0.0
    for layer in range(len(actions.layer_start) - 1):
        low, high = moves.layer_start[layer], moves.layer_start[layer + 1]
        if low == high:
            continue
        own = slice(actions.layer_start[layer], actions.layer_start[layer + 1])
        step, along = step_of(moves, layer), np.empty((5, high - low))
        # A table of every shift with every move adds up faster than the list of actions.
        shifts, cell = _cells(weights, layer, actions.shift[own], actions.move[own], low, high)
        table, known, matters = np.zeros((2, len(shifts), high - low)), -1, False
        for view, obstacle in enumerate(views.obstacle):
            across, row = weights[view, layer], views.row[view]
            for place, shift in enumerate(shifts):
                if across[shift, FRONT] == 0:
                    continue
                if obstacle != known:
                    known = obstacle
                    matters = terms_along(obstacles, obstacle, step, settings, along)
                if matters:
                    _add(along, _of(across, shift), table[0, place], table[1, place])
            if view + 1 == len(views.row) or views.row[view + 1] != row:
                _take_out(table[0].ravel(), cell, risk[row, own])
                _take_out(table[1].ravel(), cell, crowding[row, own])
    return risk, crowding


@kernel
def _cells(
    weights: Floats, layer: int, shift: Indices, move: Indices, low: int, high: int
) -> tuple[Indices, Indices]:
    """The shifts whose weights differ, and each action's place in a table of those by move."""
    place_of = np.full(weights.shape[2], -1, np.int32)
    distinct = np.empty(weights.shape[2], np.int32)
    cell, count = np.empty(len(shift), np.int32), 0
    for action, one in enumerate(shift):
        if place_of[one] < 0:
            place, distinct[count] = 0, one
            while not _alike(weights, layer, distinct[place], one):
                place += 1
            place_of[one], count = place, max(count, place + 1)
        cell[action] = place_of[one] * (high - low) + move[action] - low
    return distinct[:count], cell


@kernel
def _alike(weights: Floats, layer: int, one: int, other: int) -> bool:
    for view in range(len(weights) if one != other else 0):
        for term in range(weights.shape[3]):
            if weights[view, layer, one, term] != weights[view, layer, other, term]:
                return False
    return True


@kernel
def _take_out(table: Floats, cell: Indices, out: Floats) -> None:
    for action in range(len(out)):
        out[action] = table[np.uint32(cell[action])]
    table[:] = 0.0


@kernel
def _add(along: Floats, across: Weights, risk: Floats, crowding: Floats) -> None:
    """Two loops, because the compiler vectorises only one that touches few arrays."""
    for move in range(len(risk)):
        r = along[OVERLAP, move] * across[OVERLAP] + along[FRONT, move] * across[FRONT]
        risk[move] += (1.0 - risk[move]) * min(r + along[REAR, move] * across[REAR], 1.0)
    for move in range(len(risk) if across[TAILGATING] or across[CUTTING_IN] else 0):
        cost = along[TAILGATING, move] * across[TAILGATING]
        crowding[move] = larger(crowding[move], cost + along[CUTTING_IN, move] * across[CUTTING_IN])


@inlined
def _of(across: Floats, shift: Any) -> Weights:
    """A row as plain numbers, so that a loop over moves keeps them in registers."""
    return across[shift, 0], across[shift, 1], across[shift, 2], across[shift, 3], across[shift, 4]
