"""The CC-SSP of one cycle: the ego's lattice, times the chains of the branching drivers."""

from dataclasses import dataclass

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel, larger
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.cost.own import own_costs, risk_prices
from ccssp_planner.planning.lattice.cruising import cruising_speed
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.lattice.lateral import Shifts
from ccssp_planner.planning.lattice.longitudinal import Moves, longitudinal_moves
from ccssp_planner.planning.lattice.product import Lattice, combine
from ccssp_planner.planning.lattice.response import Nodes, driven_nodes
from ccssp_planner.planning.risk import hazard
from ccssp_planner.planning.risk.across import Views, term_weights
from ccssp_planner.planning.risk.branching import MODES, Watched, branching_drivers, observe, row_of
from ccssp_planner.planning.risk.giving_way import Asked
from ccssp_planner.planning.risk.leaders import beyond_sight
from ccssp_planner.planning.risk.surroundings import Surroundings
from ccssp_planner.planning.risk.swerve import chances_of_hitting, escape_path
from ccssp_planner.planning.risk.terms import Settings, settings_for
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.ssp.evaluation import execution_risk
from ccssp_planner.ssp.graph import Graph


@dataclass(frozen=True)
class HighwayModel:
    """The graph, and what its parts stand for. The first driver is a mode's leading digit."""

    graph: Graph
    lattice: Lattice
    moves: Moves
    nodes: Nodes
    shifts: Shifts
    surroundings: Surroundings
    drivers: list[Watched]  # that the policy reacts to
    asked: Asked | None
    hits: Floats  # [escape, obstacle, path] the chance that it hits it
    views: Views
    weights: Floats
    settings: Settings
    unseen: Floats  # [move] the risk from beyond the sensors' range


def build_model(
    ego: Ego,
    shifts: Shifts,
    escapes: list[Floats],
    around: Surroundings,
    asked: Asked | None,
    model: DriverModel,
    config: PlannerConfig,
) -> HighwayModel:
    cruising = cruising_speed(ego, around.obstacles, config)
    moves = longitudinal_moves(ego.speed, cruising, ego.desired_speed, config)
    lattice = combine(moves, shifts, config.harsh_limit)
    drivers = branching_drivers(around.obstacles, asked, ego, shifts.goal[0], config)
    views, mode_transition = observe(around.obstacles, drivers, asked)
    settings = settings_for(ego.desired_speed, model, config)
    nodes = driven_nodes(moves, ego, config)
    actions = hazard.Actions(lattice.action_start[lattice.layer_start], lattice.move, lattice.shift)
    rows = 1 + MODES * len(drivers)
    hits = np.zeros((len(escapes), *around.obstacles.lateral.shape[:2]))
    for own, laterals in zip(hits, escapes, strict=True):
        own[:] = chances_of_hitting(
            around.obstacles, *escape_path(laterals, ego, config), config.step
        )
    used = hazard.used_shifts(actions, len(shifts.cost))
    weights = term_weights(around.obstacles, views, shifts, used, hits)
    exposure = hazard.exposure(
        around.obstacles, views, weights, rows, actions, moves, nodes, settings
    )
    obstacle_rate = model.surprises.obstacle_rate / 1000
    unseen = beyond_sight(moves, nodes, obstacle_rate, config.sensor_range, settings)
    if unseen.any():
        _either(exposure[0][0], unseen[lattice.move], exposure[0][0])
    own_cost = own_costs(ego, around.obstacles, lattice, moves, shifts, config)
    price = risk_prices(config).repeat(np.diff(actions.layer_start))
    risk, value = _join(*exposure, own_cost, price)
    edges = len(lattice.successor)
    too_harsh = np.zeros((int(config.harsh_limit >= 0), *value.shape))
    too_harsh[..., edges:] = lattice.harsh_steps[lattice.layer_start[-2] :] > config.harsh_limit
    graph = Graph(
        layer_start=lattice.layer_start,
        action_start=lattice.action_start,
        edge_start=np.minimum(np.arange(len(own_cost) + 1, dtype=np.int32), edges),
        successor=lattice.successor,
        probability=np.ones(edges),
        mode_transition=mode_transition,
        value=value,
        risk=risk[np.newaxis],
        cost=too_harsh,
        bounds=np.array([config.risk_bound, config.harsh_probability][: 1 + len(too_harsh)]),
    )
    return HighwayModel(
        graph,
        lattice,
        moves,
        nodes,
        shifts,
        around,
        drivers,
        asked,
        hits,
        views,
        weights,
        settings,
        unseen,
    )


@kernel
def _join(
    risks: Floats, crowding: Floats, own_cost: Floats, price: Floats
) -> tuple[Floats, Floats]:
    """Risk and value [mode, action] for every combination of the drivers' modes.

    Modes that differ only in the last driver share the work on the others.
    """
    drivers, actions = (len(risks) - 1) // MODES, len(own_cost)
    risk, value = np.empty((MODES**drivers, actions)), np.empty((MODES**drivers, actions))
    total, worst = risks[0].copy(), crowding[0].copy()
    for mode in range(len(risk)):
        if drivers > 1 and mode % MODES == 0:
            for driver in range(drivers - 1):
                row = row_of(driver, mode, drivers)
                _either(total if driver else risks[0], risks[row], total)
                so_far, own = worst if driver else crowding[0], crowding[row]
                for action in range(actions):
                    worst[action] = larger(so_far[action], own[action])
        row = row_of(drivers - 1, mode, drivers) if drivers else 0
        _either(total, risks[row] if drivers else np.zeros(actions), risk[mode])
        own, joint, out = crowding[row], risk[mode], value[mode]
        for action in range(actions):
            crowded = max(worst[action], own[action])
            out[action] = crowded + own_cost[action] + price[action] * joint[action]
    return risk, value


@kernel
def _either(one: Floats, other: Floats, out: Floats) -> None:
    for action in range(len(out)):
        out[action] = execution_risk(one[action], other[action])
