"""What an action costs whatever the other drivers intend, and the price on its risk."""

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lateral import Shifts
from ccssp_planner.planning.lattice import Lattice
from ccssp_planner.planning.lengthwise import LOOKAHEAD_WEIGHT, recovery
from ccssp_planner.planning.longitudinal import FINISH, SPEED_TOLERANCE, Moves
from ccssp_planner.planning.obstacles import LOOKAHEAD, Ego, Obstacles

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
    effort = [config.cost_maintain, config.cost_speed_up, slow, 4 * slow, config.cost_brake, 0.0]
    along = config.step * np.array(effort)[moves.command]
    along += config.cost_progress * _metres_lost(
        moves, ego.speed, ego.desired_speed, config.acceleration, config.step
    )
    if obstacles.follows.any():
        along += _in_the_way(ego, obstacles, moves, config)
    seconds = np.where(moves.command == FINISH, LOOKAHEAD_WEIGHT * LOOKAHEAD, config.step)
    return _per_action(lattice, along, seconds, shifts.cost, ego.lane_costs[shifts.lane])


def _in_the_way(ego: Ego, obstacles: Obstacles, moves: Moves, config: PlannerConfig) -> Floats:
    """[move] for dropping back onto the follower. It is trusted to brake, but should not need to.

    Only the gap that the ego gives up counts, so a fast follower does not chase it along.
    """
    nearest = np.where(obstacles.follows, obstacles.position[:, 0], -np.inf).argmax()
    speed = min(max(obstacles.speed[nearest, 0], 0.0), ego.speed)
    ends = np.minimum(np.arange(1, config.steps + 2), config.steps) * config.step
    bumper = obstacles.position[nearest, 0] + obstacles.reach_along[nearest] + speed * ends
    gap = moves.position[:, 2] - bumper.repeat(np.diff(moves.layer_start))
    shortfall = 1 - gap / (config.standstill_gap + config.time_headway * speed / 2)
    return FOLLOWER_SHARE * config.cost_headway * config.step * shortfall.clip(0, 1) ** 2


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
def _per_action(
    lattice: Lattice, along: Floats, seconds: Floats, across: Floats, lane_cost: Floats
) -> Floats:
    cost = np.empty(len(lattice.move))
    for action in range(len(cost)):
        move, shift = lattice.move[action], lattice.shift[action]
        cost[action] = along[move] + across[shift] + seconds[move] * lane_cost[shift]
    return cost
