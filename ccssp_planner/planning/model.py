"""The CC-SSP of one cycle: the ego's lattice, times the chains of the branching drivers."""

import functools
from dataclasses import dataclass

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning import hazard
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lateral import Shifts
from ccssp_planner.planning.lattice import Lattice, combine
from ccssp_planner.planning.lengthwise import LOOKAHEAD_WEIGHT, Settings, recovery
from ccssp_planner.planning.longitudinal import FINISH, SPEED_TOLERANCE, Moves, longitudinal_moves
from ccssp_planner.planning.obstacles import (
    LOOKAHEAD,
    Ego,
    Obstacles,
    Surroundings,
    branching_sides,
)
from ccssp_planner.planning.sideways import Views, term_weights
from ccssp_planner.prediction import intention
from ccssp_planner.prediction.forecast import error_distribution
from ccssp_planner.ssp.graph import Graph

MODES = 4  # of a branching driver: anything else, deviating, changing, changed (to one side)
SPEEDING = 4.0  # a metre gained above the desired speed costs this many lost below it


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
    drivers = branching_sides(around.obstacles, ego, shifts.goal[0], config)
    views, mode_transition = _observe(around.obstacles, drivers, config.steps)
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
    own_cost = _own_cost(ego, lattice, moves, shifts, config)
    risk, value = _join(*exposure, own_cost, config.cost_collision)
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


def _observe(obstacles: Obstacles, drivers: Indices, steps: int) -> tuple[Views, Floats]:
    """What the policy sees of the drivers, and the joint transition [layer, mode, next mode].

    Row 0 is everyone in the background, under their own probabilities. A branching driver has a
    row for each of its modes. Nothing is seen in the first layer, which has the belief itself.
    """
    background = np.delete(np.arange(len(obstacles.state)), drivers[:, 0])
    states, transitions = [obstacles.state[background]], [np.ones((steps + 1, 1, 1))]
    for obstacle, side in drivers:
        seen = _membership(int(side), steps)
        given = seen[:-1] * (obstacles.state[obstacle, :, np.newaxis] + 1e-200)
        given /= np.maximum(given.sum(axis=2, keepdims=True), 1e-300)
        given[given < 1e-100] = 0.0
        states.append(given.transpose(1, 0, 2))
        own = given @ obstacles.transition[obstacle] @ seen[1:].transpose(0, 2, 1)
        joint = np.einsum("kab,kcd->kacbd", transitions[-1], own)
        transitions.append(joint.reshape(steps + 1, MODES ** len(transitions), -1))
    rows = np.arange(1 - len(background), 1 + MODES * len(drivers)).clip(min=0)
    views = Views(
        np.append(background, drivers[:, 0].repeat(MODES)).astype(np.int32),
        rows.astype(np.int32),
        np.ascontiguousarray(np.concatenate(states)),
    )
    return views, np.ascontiguousarray(transitions[-1])


@functools.cache
def _membership(side: int, steps: int) -> Floats:
    """[layer, mode, state]: 1 where the chain's state shows as that mode."""
    mode = np.zeros((steps + 2, intention.STATES), dtype=int)
    for index, states in enumerate((intention.DEVIATING, intention.CHANGING, intention.CHANGED), 1):
        mode[1:, states[side]] = index
    return np.eye(MODES)[mode].transpose(0, 2, 1)


def _own_cost(
    ego: Ego, lattice: Lattice, moves: Moves, shifts: Shifts, config: PlannerConfig
) -> Floats:
    """[action] what it costs whatever the others do."""
    slow = config.cost_slow_down
    effort = [config.cost_maintain, config.cost_speed_up, slow, 4 * slow, config.cost_brake, 0.0]
    finishes = moves.command == FINISH
    short = ego.desired_speed - moves.end_speed
    beyond = LOOKAHEAD_WEIGHT * recovery(short, config.acceleration)
    lost = np.where(finishes, beyond, short * config.step)
    lost *= np.where(short > 0, 1.0, -SPEEDING * (short < -SPEED_TOLERANCE))
    along = np.take(effort, moves.command) * config.step + config.cost_progress * lost
    seconds = np.where(finishes, LOOKAHEAD_WEIGHT * LOOKAHEAD, config.step)
    lane_cost = ego.lane_costs[shifts.lane]
    return _per_action(lattice, along, seconds, shifts.cost, lane_cost)


@kernel
def _per_action(
    lattice: Lattice, along: Floats, seconds: Floats, across: Floats, lane_cost: Floats
) -> Floats:
    cost = np.empty(len(lattice.move))
    for action in range(len(cost)):
        move, shift = lattice.move[action], lattice.shift[action]
        cost[action] = along[move] + across[shift] + seconds[move] * lane_cost[shift]
    return cost


@kernel
def _join(risks: Floats, crowding: Floats, own_cost: Floats, price: float) -> tuple[Floats, Floats]:
    """Risk and value [mode, action] for every combination of the drivers' modes.

    Modes that differ only in the last driver share the work on the others.
    """
    drivers, actions = (len(risks) - 1) // MODES, len(own_cost)
    risk, value = np.empty((MODES**drivers, actions)), np.empty((MODES**drivers, actions))
    total, worst = risks[0].copy(), crowding[0].copy()
    for mode in range(len(risk)):
        if drivers > 1 and mode % MODES == 0:
            total[:], worst[:] = risks[0], crowding[0]
            for driver in range(drivers - 1):
                row = 1 + MODES * driver + mode // MODES ** (drivers - 1 - driver) % MODES
                for action in range(actions):
                    total[action] += (1.0 - total[action]) * risks[row, action]
                    worst[action] = max(worst[action], crowding[row, action])
        row, share = (len(risks) - MODES + mode % MODES, 1.0) if drivers else (0, 0.0)
        for action in range(actions):
            r = total[action] + (1.0 - total[action]) * share * risks[row, action]
            risk[mode, action] = r
            value[mode, action] = (
                max(worst[action], crowding[row, action]) + own_cost[action] + price * r
            )
    return risk, value
