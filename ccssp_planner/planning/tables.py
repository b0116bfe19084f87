"""Adds the terms up to each action's risk r(s, a) and its cost, in each mode.

With F the chance that the ego can no longer avoid some obstacle, and H the rate of hazards that it
could not avoid, a step of length T from s to s' has the risk

    r = max(F(s') - F(s), 0) / (1 - F(s)), or else T (H(s) + H(s')) / 2.

A step is so charged for coming into a hopeless state, not for being in one. Now, F(s) counts as 0.
"""

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel, larger, leaf
from ccssp_planner.planning.cost.headway import CAUSES
from ccssp_planner.planning.lattice.product import Grid, Lattice
from ccssp_planner.planning.lattice.terms import Terms
from ccssp_planner.planning.risk.branching import mode_of
from ccssp_planner.planning.risk.threats import ITS_PATH, Threats, purpose_of
from ccssp_planner.planning.risk.weights import IN_COSTS, MODES, UNWATCHED
from ccssp_planner.ssp.evaluation import execution_risk

# A table's rows: F and H for a step that starts in a cell, and for one that ends there; costs.
F_START, H_START, F_END, H_END, FIRST_COST = range(5)


@kernel
def action_tables(
    threats: Threats,
    terms: tuple[Terms, Terms],
    lattice: Lattice,
    grid: Grid,
    drivers: int,
    unseen: Floats,
    own_costs: Floats,
    prices: Floats,
    step: float,
) -> tuple[Floats, Floats]:
    """Risk and value [mode, action], from the `terms` of the risk and of the costs."""
    parts = np.zeros((1 + MODES * drivers, FIRST_COST + len(CAUSES), grid.cell_start[-1]))
    _add_risks(threats, terms[0], grid, parts)
    _add_costs(threats, terms[1], grid, parts)
    risk, value = np.empty((2, MODES**drivers, len(own_costs)))
    for mode in range(len(risk)):
        table = parts[0].copy()
        for driver in range(drivers):
            _join(parts[1 + MODES * driver + mode_of(driver, mode, drivers)], table)
        _fill_actions(table, lattice, grid, unseen, step, risk[mode], value[mode])
        for layer, price in enumerate(prices):
            first, end = lattice.action_start[lattice.layer_start[layer : layer + 2]]
            risks, values, own = risk[mode, first:end], value[mode, first:end], own_costs[first:end]
            for action in range(len(own)):
                values[action] += own[action] + price * risks[action]
    return risk, value


@leaf
def _add_risks(threats: Threats, terms: Terms, grid: Grid, parts: Floats) -> None:
    """To parts[part, row, cell]. Part 0 is for those who do not branch, and then there is one for
    each branching driver in each mode."""
    for term in range(terms.kept[0]):
        one, cause, block = terms.obstacle[term], terms.cause[term], terms.block[term]
        weights = threats.weights.value[one, purpose_of(cause, threats.hazards.side)]
        driver, layer, values = threats.weights.driver[one], grid.layer[block], terms.value[term]
        cells = slice(grid.cell_start[block], grid.cell_start[block + 1])
        start, end = (F_START, F_END) if cause == ITS_PATH else (H_START, H_END)
        for mode in range(1 if driver == UNWATCHED else MODES):
            part = parts[0 if driver == UNWATCHED else 1 + MODES * driver + mode]
            starting, ending = part[start, cells], part[end, cells]
            now, before = weights[mode, layer], weights[mode, max(layer - 1, 0)]
            for node in range(len(starting)):
                starting[node] += now * values[node]
                ending[node] += before * values[node]


@leaf
def _add_costs(threats: Threats, terms: Terms, grid: Grid, parts: Floats) -> None:
    for term in range(terms.kept[0]):
        one, block, values = terms.obstacle[term], terms.block[term], terms.value[term]
        driver = threats.weights.driver[one]
        cells = slice(grid.cell_start[block], grid.cell_start[block + 1])
        for mode in range(1 if driver == UNWATCHED else MODES):
            part = parts[0 if driver == UNWATCHED else 1 + MODES * driver + mode]
            worst = part[FIRST_COST + terms.cause[term], cells]
            weight = threats.weights.value[one, IN_COSTS, mode, grid.layer[block] - 1]
            for node in range(len(worst)):
                worst[node] = larger(worst[node], weight * values[node])


@leaf
def _join(part: Floats, table: Floats) -> None:
    for row in range(len(table)):
        own, total = part[row], table[row]
        if row < FIRST_COST:
            for cell in range(len(total)):
                total[cell] += own[cell]
        else:
            for cell in range(len(total)):
                total[cell] = larger(total[cell], own[cell])


@leaf
def _fill_actions(
    table: Floats,
    lattice: Lattice,
    grid: Grid,
    unseen: Floats,
    step: float,
    risk: Floats,
    cost: Floats,
) -> None:
    """The last layer's actions have neither. What is not a number is a certain collision."""
    for row in range(FIRST_COST + 1, len(table)):
        for cell in range(table.shape[1]):
            table[FIRST_COST, cell] += table[row, cell]
    for layer in range(len(lattice.layer_start) - 2):
        following = np.uint32(lattice.layer_start[layer + 1])
        for node in range(lattice.layer_start[layer], lattice.layer_start[layer + 1]):
            had, rate = table[F_START, grid.cell[node]], table[H_START, grid.cell[node]]
            scale, unseen_before = 1 / max(1 - had, 1e-9), unseen[lattice.parts[node, 0]]
            first, end = lattice.action_start[node], lattice.action_start[node + 1]
            for action in range(np.uint32(first), np.uint32(end)):
                later = following + np.uint32(lattice.successor[action])
                there, lon_node = np.uint32(grid.cell[later]), np.uint32(lattice.parts[later, 0])
                fails = (table[F_END, there] - had) * scale
                surprised = step * (rate + table[H_END, there]) + unseen_before + unseen[lon_node]
                total = execution_risk(min(surprised / 2, 1.0), 0.0 if fails < 0 else fails)
                risk[action], cost[action] = total if total < 1 else 1.0, table[FIRST_COST, there]
    risk[len(lattice.successor) :] = 0.0
    cost[len(lattice.successor) :] = 0.0
