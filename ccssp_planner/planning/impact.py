"""How hard the ego would hit what it can no longer avoid after its first step."""

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.planning.risk.threats import ITS_PATH
from ccssp_planner.planning.risk.weights import ON_PATH

OWN_SPEED = 0.25  # of the ego's counts too, since a car that is struck at speed loses control


def impact_speeds(model: HighwayModel) -> Floats:
    """[first action] [m/s] each collision's chance, times the closing speed after the step."""
    (bodies, obstacles, weights, _), terms = model.threats, model.risks
    _, _, nodes, _, lattice, grid = model.choices
    ends = lattice.layer_start[1] + lattice.successor[: lattice.action_start[1]]
    blocks = grid.cell_start.searchsorted(grid.cell[ends], side="right") - 1
    count = terms.kept[0]
    own = np.flatnonzero((terms.cause[:count] == ITS_PATH) & (grid.layer[terms.block[:count]] == 1))
    one, body = terms.obstacle[own], obstacles.body[terms.obstacle[own]]
    chances = terms.value[own][:, grid.cell[ends] - grid.cell_start[blocks]]
    chances = np.where(terms.block[own, np.newaxis] == blocks, chances, 0.0)
    speed, around = nodes.driven_speed[lattice.parts[ends, 0]], model.surroundings
    closing = speed - obstacles.speed[one, around.clock.per_step, np.newaxis]
    is_behind = (bodies.s[body] < -bodies.half_length[body] / 2)[:, np.newaxis]
    is_track = (body < len(around.traffic.ids))[:, np.newaxis]
    from_ahead = np.maximum(closing, 0.0) + OWN_SPEED * speed * is_track
    impact = np.where(is_behind, np.maximum(-closing, 0.0), from_ahead)
    return np.asarray(weights.value[one, ON_PATH, 0, 0] @ (chances * impact))
