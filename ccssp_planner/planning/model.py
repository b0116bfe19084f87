"""The CC-SSP of one cycle: the ego's lattice, times the chains of the branching drivers."""

from dataclasses import dataclass

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel, larger
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.ego.costs import own_costs, risk_prices
from ccssp_planner.planning.ego.lateral import Shifts
from ccssp_planner.planning.ego.lattice import Lattice, combine
from ccssp_planner.planning.ego.longitudinal import Moves, longitudinal_moves
from ccssp_planner.planning.risk import hazard
from ccssp_planner.planning.risk.across import Views, term_weights
from ccssp_planner.planning.risk.along import Settings
from ccssp_planner.planning.risk.branching import MODES, branching_drivers, observe
from ccssp_planner.planning.risk.obstacles import Ego, Surroundings
from ccssp_planner.prediction.motion import error_distribution
from ccssp_planner.ssp.graph import Graph


@dataclass(frozen=True)
class HighwayModel:
    """The graph, and what its parts stand for. The first driver is a mode's leading digit."""

    graph: Graph
    lattice: Lattice
    moves: Moves
    shifts: Shifts
    surroundings: Surroundings
    drivers: Indices  # [driver, (obstacle, side)] that the policy reacts to
    views: Views
    weights: Floats
    settings: Settings


def build_model(
    ego: Ego, shifts: Shifts, around: Surroundings, tail: float, config: PlannerConfig
) -> HighwayModel:
    moves = longitudinal_moves(ego.speed, ego.desired_speed, config)
    lattice = combine(moves, shifts, config.harsh_limit)
    drivers = branching_drivers(around.obstacles, ego, shifts.goal[0], config)
    views, mode_transition = observe(around.obstacles, drivers)
    settings = Settings(
        error_distribution(tail),
        ego.desired_speed,
        config.acceleration,
        config.full_braking,
        config.time_headway,
        config.standstill_gap,
        config.cost_headway * config.step,
        config.cost_progress,
    )
    actions = hazard.Actions(lattice.action_start[lattice.layer_start], lattice.move, lattice.shift)
    rows = 1 + MODES * len(drivers)
    weights = term_weights(around.obstacles, views, shifts, config.overlook_probability)
    exposure = hazard.exposure(around.obstacles, views, weights, rows, actions, moves, settings)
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
    return HighwayModel(graph, lattice, moves, shifts, around, drivers, views, weights, settings)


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
                row = 1 + MODES * driver + mode // MODES ** (drivers - 1 - driver) % MODES
                _either(total if driver else risks[0], risks[row], total)
                so_far, own = worst if driver else crowding[0], crowding[row]
                for action in range(actions):
                    worst[action] = larger(so_far[action], own[action])
        row = len(risks) - MODES + mode % MODES if drivers else 0
        _either(total, risks[row] if drivers else np.zeros(actions), risk[mode])
        own, joint, out = crowding[row], risk[mode], value[mode]
        for action in range(actions):
            crowded = max(worst[action], own[action])
            out[action] = crowded + own_cost[action] + price[action] * joint[action]
    return risk, value


@kernel
def _either(one: Floats, other: Floats, out: Floats) -> None:
    for action in range(len(out)):
        out[action] = one[action] + (1.0 - one[action]) * other[action]
