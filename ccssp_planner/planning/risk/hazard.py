"""Each action's probability of collision, and how crowded it leaves the ego.

Both are sums of terms, each the product of a part along the road and a part across it.
"""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import kernel, larger, leaf
from ccssp_planner.planning.lattice.longitudinal import Moves
from ccssp_planner.planning.lattice.response import Nodes
from ccssp_planner.planning.risk.across import Views
from ccssp_planner.planning.risk.along import terms_along
from ccssp_planner.planning.risk.encounter import step_of
from ccssp_planner.planning.risk.obstacles import Obstacles
from ccssp_planner.planning.risk.terms import RISKS, TERMS, Settings


class Actions(NamedTuple):
    layer_start: Indices  # [layer + 1] first action of each layer
    move: Indices
    shift: Indices


@kernel
def used_shifts(actions: Actions, shifts: int) -> Flags:
    """[layer, shift]"""
    used = np.zeros((len(actions.layer_start) - 1, shifts), np.bool_)
    for layer in range(len(used)):
        for shift in actions.shift[actions.layer_start[layer] : actions.layer_start[layer + 1]]:
            used[layer, shift] = True
    return used


@kernel
def exposure(
    obstacles: Obstacles,
    views: Views,
    weights: Floats,
    rows: int,
    actions: Actions,
    moves: Moves,
    nodes: Nodes,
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
        step, along = step_of(moves, nodes, layer), np.empty((TERMS, high - low))
        # A table of every shift with every move adds up faster than the list of actions.
        shifts, cell = _cells(weights, layer, actions.shift[own], actions.move[own], low, high)
        table, total = np.zeros((2, len(shifts), high - low)), np.empty(high - low)
        known, matters, across = -1, np.zeros(TERMS, np.bool_), np.empty(TERMS)
        for view, obstacle in enumerate(views.obstacle):
            if obstacle != known:
                known = obstacle
                _mark_wanted(weights, views, view, layer, shifts, matters)
                if matters.any():
                    terms_along(obstacles, obstacle, step, settings, matters, along)
                for term in range(TERMS):
                    matters[term] = matters[term] and _is_anywhere(along, term)
            for place, shift in enumerate(shifts if matters.any() else shifts[:0]):
                for term in range(TERMS):
                    across[term] = weights[view, layer, shift, term] if matters[term] else 0.0
                if _sum_terms(along, across, 0, RISKS, total):
                    _add_risk(total, table[0, place])
                if _sum_terms(along, across, RISKS, TERMS, total):
                    _add_crowding(total, table[1, place])
            row = views.row[view]
            if view + 1 == len(views.row) or views.row[view + 1] != row:
                _take_out(table[0].ravel(), cell, risk[row, own])
                _take_out(table[1].ravel(), cell, crowding[row, own])
    return risk, crowding


@leaf
def _mark_wanted(
    weights: Floats, views: Views, first: int, layer: int, shifts: Indices, wanted: Flags
) -> None:
    """The terms that have a weight in any view of the same obstacle, from the `first` on."""
    wanted[:], view = False, first
    while view < len(weights) and views.obstacle[view] == views.obstacle[first]:
        for shift in shifts:
            for term in range(TERMS):
                wanted[term] |= weights[view, layer, shift, term] > 0
        view += 1


@leaf
def _is_anywhere(along: Floats, term: int) -> bool:
    for move in range(along.shape[1]):  # noqa: SIM110  # numba takes no generator
        if along[term, move] > 0:
            return True
    return False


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
            while place < count and not _alike(weights, layer, distinct[place], one):
                place += 1
            place_of[one], count = place, max(count, place + 1)
        cell[action] = place_of[one] * (high - low) + move[action] - low
    return distinct[:count], cell


@leaf
def _alike(weights: Floats, layer: int, one: int, other: int) -> bool:
    for view in range(len(weights)):
        for term in range(weights.shape[3]):
            if weights[view, layer, one, term] != weights[view, layer, other, term]:
                return False
    return True


@leaf
def _sum_terms(along: Floats, across: Floats, first: int, end: int, total: Floats) -> bool:
    """Fill in total[move] over those terms, unless none applies."""
    found = False
    for term in range(first, end):
        weight = across[term]
        if weight > 0 and found:
            for move in range(len(total)):
                total[move] += weight * along[term, move]
        elif weight > 0:
            for move in range(len(total)):
                total[move] = weight * along[term, move]
            found = True
    return found


@leaf
def _add_risk(more: Floats, risk: Floats) -> None:
    for move in range(len(risk)):
        risk[move] += (1.0 - risk[move]) * min(more[move], 1.0)


@leaf
def _add_crowding(more: Floats, crowding: Floats) -> None:
    for move in range(len(crowding)):
        crowding[move] = larger(crowding[move], more[move])


@kernel
def _take_out(table: Floats, cell: Indices, out: Floats) -> None:
    for action in range(len(out)):
        out[action] = table[np.uint32(cell[action])]
    table[:] = 0.0
