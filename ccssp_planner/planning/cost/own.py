"""What an action costs whatever the other drivers intend, and the price on its risk."""

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.lattice.lateral import Shifts
from ccssp_planner.planning.lattice.longitudinal import END, FINISH, SPEED_TOLERANCE, Moves
from ccssp_planner.planning.lattice.product import Lattice
from ccssp_planner.planning.lattice.response import is_releasing
from ccssp_planner.planning.risk.crowding import LOOKAHEAD_WEIGHT, recovery, short_gap
from ccssp_planner.planning.risk.obstacles import LOOKAHEAD, Obstacles

SPEEDING = 4.0  # metres lost for each one gained above the desired speed
# A metre's worth in the first step and in the last. Were they equal, closing a gap would be
# planned for the end of every horizon, where it is least risky, and so never be done.
WORTH = (1.45, 0.55)
# Later cycles can still avoid what is far off, so its price falls. The bound counts it in full.
PRICE_HALF_LIFE = 2.0  # [s]
LEAST_PRICE = 0.18  # of cost_collision
FOLLOWER_SHARE = 0.5  # of cost_headway, for a short gap behind


def risk_prices(config: PlannerConfig) -> Floats:
    """[layer] the cost of a certain collision."""
    times = np.arange(config.steps + 1) * config.step
    return config.cost_collision * np.maximum(0.5 ** (times / PRICE_HALF_LIFE), LEAST_PRICE)


def own_costs(
    ego: Ego,
    obstacles: Obstacles,
    lattice: Lattice,
    moves: Moves,
    shifts: Shifts,
    config: PlannerConfig,
) -> Floats:
    """[action]. FINISH stands for the time after the horizon."""
    slow = config.cost_slow_down
    effort = np.array(
        [config.cost_maintain, config.cost_speed_up, slow, 4 * slow, config.cost_brake, 0]
    )
    along = config.cost_progress * _metres_lost(
        moves, ego.speed, ego.desired_speed, config.acceleration, config.step
    )
    if ego.last_acceleration is not None and not is_releasing(ego.last_acceleration, config):
        first = slice(moves.layer_start[1])
        along[first] += config.cost_jerk * np.abs(moves.acceleration[first] - ego.last_acceleration)
    if (obstacles.following > 0.5).any():
        along += _in_the_way(ego, obstacles, moves, config)
    seconds = np.array([config.step] * FINISH + [LOOKAHEAD_WEIGHT * LOOKAHEAD])
    across = shifts.cost + seconds[:, np.newaxis] * ego.lane_costs[shifts.lane]
    return _per_action(lattice, moves.command, along, across + config.step * effort[:, np.newaxis])


def _in_the_way(ego: Ego, obstacles: Obstacles, moves: Moves, config: PlannerConfig) -> Floats:
    """[move] for dropping back onto the follower. It will likely brake, but should not need to.

    Only the gap that the ego gives up counts, so a fast follower does not chase it along.
    """
    nearest = np.where(obstacles.following > 0.5, obstacles.position[:, 0], -np.inf).argmax()
    speed = min(max(obstacles.speed[nearest, 0], 0.0), ego.speed)
    bumper = obstacles.position[nearest, 0] + obstacles.reach_along[nearest]
    wanted = config.standstill_gap + config.time_headway * speed / 2
    cost = FOLLOWER_SHARE * config.cost_headway * config.step
    return _gaps_behind(moves, bumper, speed * config.step, wanted, cost)


@kernel
def _gaps_behind(moves: Moves, bumper: float, stride: float, wanted: float, cost: float) -> Floats:
    costs, steps = np.empty(len(moves.command)), len(moves.layer_start) - 2
    for layer in range(steps + 1):
        there = bumper + stride * min(layer + 1, steps)
        for move in range(moves.layer_start[layer], moves.layer_start[layer + 1]):
            costs[move] = short_gap(moves.position[move, END] - there, wanted, cost)
    return costs


@kernel
def _metres_lost(
    moves: Moves, speed: float, desired_speed: float, acceleration: float, step: float
) -> Floats:
    """[move]. A car that is too fast need only slow down gently."""
    lost, steps = np.empty(len(moves.command)), len(moves.layer_start) - 2
    for layer in range(steps + 1):
        worth = WORTH[0] + (WORTH[1] - WORTH[0]) * layer / (steps - 1)
        excused = max(desired_speed, speed - acceleration * step * (layer + 1))
        for move in range(moves.layer_start[layer], moves.layer_start[layer + 1]):
            short = max(desired_speed - moves.end_speed[move], 0.0)
            excess = moves.end_speed[move] - excused
            if layer == steps:
                lost[move] = LOOKAHEAD_WEIGHT * recovery(short, acceleration)
            else:
                lost[move] = (
                    worth * step * (SPEEDING * excess if excess > SPEED_TOLERANCE else short)
                )
    return lost


@kernel
def _per_action(lattice: Lattice, command: Indices, along: Floats, rest: Floats) -> Floats:
    """Add up along[move] and rest[command, shift]."""
    cost = np.empty(len(lattice.move))
    for action in range(len(cost)):
        move, shift = np.uint32(lattice.move[action]), np.uint32(lattice.shift[action])
        cost[action] = along[move] + rest[np.uint32(command[move]), shift]
    return cost
