"""Every term of the risk: each obstacle's path, and each hazard from it, at each state."""

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.lattice.lateral import LatStates
from ccssp_planner.planning.lattice.product import Grid
from ccssp_planner.planning.lattice.response import Nodes
from ccssp_planner.planning.lattice.terms import Terms, room_for
from ccssp_planner.planning.risk.escapes import Escapes, open_lanes
from ccssp_planner.planning.risk.evasion import Physics, evasions_from, scratch_for
from ccssp_planner.planning.risk.onsets import add_hazard_terms
from ccssp_planner.planning.risk.overlap import corridors_of
from ccssp_planner.planning.risk.paths import add_path_terms
from ccssp_planner.planning.risk.threats import UNLIKELY, Layer, Threats, purpose_of


@kernel
def risk_terms(
    threats: Threats,
    nodes: Nodes,
    states: LatStates,
    grid: Grid,
    escapes: Escapes,
    physics: Physics,
) -> Terms:
    bodies, obstacles, weights, _ = threats
    terms = room_for(len(grid.state) * (len(obstacles.body) + _most_hazards(threats)), grid)
    corridors = corridors_of(states, grid, 0)
    for index in range(len(grid.node_start) - 1):
        blocks = slice(grid.block_start[index], grid.block_start[index + 1])
        ego = evasions_from(
            nodes, grid.node_start[index], grid.node_start[index + 1], index, physics
        )
        counts = _most_weights(weights.value, index)
        layer = Layer(
            ego, blocks.start, grid.state[blocks], corridors[blocks], counts, scratch_for(ego)
        )
        if index:
            add_path_terms(bodies, obstacles, layer, states, physics, terms)
        is_open = open_lanes(obstacles, bodies, ego, escapes, physics)
        add_hazard_terms(threats, layer, states, escapes, is_open, physics, terms)
    return terms


@kernel
def _most_weights(weights: Floats, layer: int) -> Floats:
    most = np.zeros(weights.shape[:2])
    for one, purpose, mode in np.ndindex(weights.shape[:3]):
        ending = weights[one, purpose, mode, max(layer - 1, 0)]
        starting = weights[one, purpose, mode, layer]
        most[one, purpose] = max(most[one, purpose], ending, starting)
    return most


@kernel
def _most_hazards(threats: Threats) -> int:
    """Over all obstacles, the rows that have a rate and a weight."""
    count, hazards = 0, threats.hazards
    for one, body in enumerate(threats.obstacles.body):
        for row in range(len(hazards.side)):
            if hazards.exposure[body, row] > 0:
                count += threats.weights.value[one, purpose_of(row, hazards.side)].max() > UNLIKELY
    return count
