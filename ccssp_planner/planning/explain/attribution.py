"""Which obstacles a policy's risk comes from."""

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.decision import RiskSource
from ccssp_planner.planning.ego.response import Nodes
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.planning.risk import hazard
from ccssp_planner.planning.risk.branching import MODES, row_of
from ccssp_planner.ssp.decomposition.flows import Column, follow

MAX_SOURCES = 3
LEAST_RISK = 1e-9  # of a source that is reported
UNSEEN = "beyond the sensors' range"


def risk_sources(model: HighwayModel, policy: Indices, risk: float) -> tuple[RiskSource, ...]:
    """The largest shares of the policy's `risk`."""
    if risk < LEAST_RISK:
        return ()
    expected = risk_by_obstacle(model, policy)
    shares, names = expected * risk / (expected.sum() or 1.0), (*model.surroundings.names, UNSEEN)
    return tuple(
        RiskSource(names[index], float(shares[index]))
        for index in np.argsort(-shares, kind="stable")[:MAX_SOURCES]
        if shares[index] >= LEAST_RISK
    )


def risk_by_obstacle(model: HighwayModel, policy: Indices) -> Floats:
    """[obstacle] the probability of hitting it in the step of the first collision.

    One more entry at the end is for what is beyond the sensors' range.
    """
    visits, views = follow(model.graph, policy[np.newaxis]), model.views
    taken, flow = _flow_by_row(visits, len(model.lattice.move), len(model.drivers))
    shares = (_risk_by_view(model, taken) * flow[views.row]).sum(axis=1)
    by_obstacle = np.bincount(views.obstacle, shares, len(model.surroundings.names))
    if asked := model.asked:  # the same vehicles
        by_obstacle[asked.plain] += by_obstacle[asked.giving_way]
        by_obstacle[asked.giving_way] = 0.0
    return np.append(by_obstacle, model.unseen[model.lattice.move[taken]] @ flow[0])


@kernel
def _flow_by_row(visits: Column, actions: int, drivers: int) -> tuple[Indices, Floats]:
    """The actions taken, and the unharmed flow [row, taken action] in the modes of each row."""
    place, taken = np.zeros(actions, np.int32), np.empty(len(visits.action), np.int32)
    count = 0
    for action in visits.action:
        place[action] = 1
    for action in range(actions):
        if place[action]:
            place[action], taken[count], count = count, action, count + 1
    flow = np.zeros((1 + MODES * drivers, count))
    for visit, mode in enumerate(visits.mode):
        if visits.copy[visit] == 0:
            column, share = place[visits.action[visit]], visits.flow[visit]
            flow[0, column] += share
            for driver in range(drivers):
                flow[row_of(driver, mode, drivers), column] += share
    return taken[:count], flow


def _risk_by_view(model: HighwayModel, taken: Indices) -> Floats:
    """[view, taken action], from a lattice of those actions alone."""
    lattice, own = model.lattice, np.arange(len(taken), dtype=np.int32)
    layer_start = taken.searchsorted(lattice.action_start[lattice.layer_start]).astype(np.int32)
    move = lattice.move[taken]
    ends = np.append(model.moves.node[move], model.moves.next_node[move])
    nodes = Nodes._make(column[ends] for column in model.nodes)
    moves = model.moves._replace(
        layer_start=layer_start,
        node=own,
        next_node=own + np.int32(len(own)),
        acceleration=model.moves.acceleration[move],
    )
    actions = hazard.Actions(layer_start, own, lattice.shift[taken])
    views = model.views._replace(row=np.arange(len(model.views.row), dtype=np.int32))
    obstacles = model.surroundings.obstacles
    return hazard.exposure(
        obstacles, views, model.weights, len(views.row), actions, moves, nodes, model.settings
    )[0]
