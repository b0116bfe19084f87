"""Which obstacles a policy's risk comes from."""

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.planning import hazard
from ccssp_planner.planning.branching import MODES
from ccssp_planner.planning.decision import RiskSource
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.ssp.flows import follow

MAX_SOURCES = 3
LEAST_RISK = 1e-6  # of a source that is reported


def risk_sources(model: HighwayModel, policy: Indices, risk: float) -> tuple[RiskSource, ...]:
    """The largest shares of the policy's `risk`."""
    if risk < LEAST_RISK:
        return ()
    expected = risk_by_obstacle(model, policy)
    shares = expected * risk / expected.sum()
    return tuple(
        RiskSource(model.surroundings.names[index], float(shares[index]))
        for index in np.argsort(-shares, kind="stable")[:MAX_SOURCES]
        if shares[index] >= LEAST_RISK
    )


def risk_by_obstacle(model: HighwayModel, policy: Indices) -> Floats:
    """[obstacle] the probability of hitting it in the step of the first collision."""
    visits, views = follow(model.graph, policy[np.newaxis]), model.views
    taken = np.flatnonzero(np.bincount(visits.action) > 0).astype(np.int32)
    flow = np.zeros((len(policy), len(taken)))
    unfailed = visits.copy == 0
    flow[visits.mode[unfailed], taken.searchsorted(visits.action[unfailed])] = visits.flow[unfailed]
    driver, mode = np.divmod(views.row[:, np.newaxis] - 1, MODES)
    shown = np.arange(len(policy)) // MODES ** (len(model.drivers) - 1 - driver) % MODES
    applies = (driver < 0) | (shown == mode)  # [view, mode]
    shares = (_risk_by_view(model, taken) * (applies @ flow)).sum(axis=1)
    return np.bincount(views.obstacle, shares, len(model.surroundings.names)).astype(float)


def _risk_by_view(model: HighwayModel, taken: Indices) -> Floats:
    """[view, taken action], from a lattice of those actions alone."""
    lattice, own = model.lattice, np.arange(len(taken), dtype=np.int32)
    layer_start = taken.searchsorted(lattice.action_start[lattice.layer_start]).astype(np.int32)
    moves = model.moves._replace(
        layer_start=layer_start,
        node=own,
        next_node=own,
        position=model.moves.position[lattice.move[taken]],
        end_speed=model.moves.end_speed[lattice.move[taken]],
    )
    actions = hazard.Actions(layer_start, own, lattice.shift[taken])
    views = model.views._replace(row=np.arange(len(model.views.row), dtype=np.int32))
    obstacles = model.surroundings.obstacles
    return hazard.exposure(
        obstacles, views, model.weights, len(views.row), actions, moves, model.settings
    )[0]
