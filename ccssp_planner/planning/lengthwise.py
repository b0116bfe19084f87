"""A hazard's terms along the road: what each move risks and costs in an obstacle's lane.

An obstacle's position is its expected one plus z times its spread, with one z for the whole
horizon. A step is charged only for the z with which the two *come to* overlap during it, so one
persistent error is not counted again at every step.
"""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import inlined, kernel
from ccssp_planner.planning.longitudinal import Moves
from ccssp_planner.planning.obstacles import LOOKAHEAD, Obstacles
from ccssp_planner.planning.sideways import CUTTING_IN, FRONT, OVERLAP, REAR, TAILGATING
from ccssp_planner.prediction.forecast import ERROR_RANGE

LOOKAHEAD_WEIGHT = 0.5  # below 1, so that progress now beats progress after the horizon


class Settings(NamedTuple):
    error_distribution: Floats
    desired_speed: float
    acceleration: float
    full_braking: float
    time_headway: float
    standstill_gap: float
    cost_headway: float  # a step
    cost_progress: float


class Step(NamedTuple):
    """One layer's moves. Five or so share each end, so most of the work is done by node."""

    layer: int
    origin: Indices  # [move] in `start`
    target: Indices  # [move] in `end` and `speed`
    start: Floats  # [m]
    middle: Floats  # [move] [m]
    end: Floats  # [m]
    speed: Floats  # [m/s] at the end
    furthest: float  # [m]


@kernel
def step_of(moves: Moves, layer: int) -> Step:
    own = slice(moves.layer_start[layer], moves.layer_start[layer + 1])
    origin, target = (
        moves.node[own] - moves.node[own].min(),
        moves.next_node[own] - moves.next_node[own].min(),
    )
    start, end, speed = (
        np.zeros(origin.max() + 1),
        np.zeros(target.max() + 1),
        np.zeros(target.max() + 1),
    )
    position, end_speed = moves.position[own], moves.end_speed[own]
    for move in range(len(origin)):
        start[origin[move]], end[target[move]] = position[move, 0], position[move, 2]
        speed[target[move]] = end_speed[move]
    return Step(layer, origin, target, start, position[:, 1].copy(), end, speed, end.max())


@kernel
def terms_along(
    obstacles: Obstacles, obstacle: int, step: Step, settings: Settings, out: Floats
) -> bool:
    """Fill out[term, move], unless the two are too far apart for any term."""
    position, least = obstacles.position[obstacle], obstacles.least_position[obstacle]
    spread, reach = obstacles.spread[obstacle], obstacles.reach_along[obstacle]
    first, finishes = 2 * step.layer, 2 * step.layer == len(position) - 1
    middle, last = (first, first) if finishes else (first + 1, first + 2)
    speed, error = obstacles.speed[obstacle, last], ERROR_RANGE * spread[last]
    rearmost, foremost = min(position[first], position[last]), max(position[first], position[last])
    possible = max(rearmost - error, min(least[first], least[last]))
    wanted = settings.standstill_gap + settings.time_headway * max(settings.desired_speed, speed)
    if foremost + error + reach + wanted < 0 or (
        min(possible, rearmost - wanted) - reach > step.furthest and not finishes
    ):
        return False

    end = step.end
    if finishes:  # both brake to rest
        end = end + np.maximum(step.speed**2 - speed * abs(speed), 0) / (2 * settings.full_braking)
    distribution = settings.error_distribution
    before = _errors(step.start, reach, position[first], least[first], spread[first])
    between = _errors(step.middle, reach, position[middle], least[middle], spread[middle])
    after = _errors(end, reach, position[last], least[last], spread[last])
    p_before, p_after = _probabilities(distribution, before), _probabilities(distribution, after)
    apart = 1.0 / np.maximum(1.0 - p_before[0] + p_before[1], 1e-9)
    crowding = _crowding(position[last], speed, reach, step, finishes, settings)
    for move in range(len(step.origin)):
        origin, target = np.uint32(step.origin[move]), np.uint32(step.target[move])
        meets = max(p_before[0, origin], p_after[0, target])
        leaves = min(p_before[1, origin], p_after[1, target])
        if between[0, move] > max(before[0, origin], after[0, target]):
            meets = _probability(distribution, between[0, move])
        if between[1, move] < min(before[1, origin], after[1, target]):
            leaves = _probability(distribution, between[1, move])
        out[OVERLAP, move] = p_before[0, origin] - p_before[1, origin]
        out[FRONT, move] = min((meets - p_before[0, origin]) * apart[origin], 1.0)
        out[REAR, move] = min((p_before[1, origin] - leaves) * apart[origin], 1.0)
        out[TAILGATING, move], out[CUTTING_IN, move] = crowding[0, target], crowding[1, target]
    return True


@kernel
def recovery(shortfall: float, acceleration: float) -> float:
    """[m] lost after the horizon while speeding up again. A slow leader's loss includes it."""
    return shortfall * min(abs(shortfall) / (2 * acceleration), LOOKAHEAD)


@kernel
def _errors(ego: Floats, reach: float, centre: float, floor: float, spread: float) -> Floats:
    """[2, place] the z below which the obstacle is not clear ahead, and is clear behind."""
    z, scale = np.empty((2, len(ego))), 1 / spread
    for row, offset in enumerate((reach, -reach)):
        for place in range(len(ego)):
            touching = ego[place] + offset
            z[row, place] = (touching - centre) * scale if touching > floor else -ERROR_RANGE
    return z


@kernel
def _crowding(
    position: float, speed: float, reach: float, step: Step, finishes: bool, settings: Settings
) -> Floats:
    """[2, end] the cost of a short gap with the obstacle ahead, and with it behind."""
    costs = np.empty((2, len(step.end)))
    following = settings.standstill_gap + settings.time_headway * max(speed, 0.0)
    blocked = (settings.desired_speed - speed) * LOOKAHEAD + following
    for node in range(len(step.end)):
        ahead = position - step.end[node]
        follower_speed = step.speed[node] if ahead > 0 else max(speed, 0.0) / 2
        gap = abs(ahead) - reach
        wanted = settings.standstill_gap + settings.time_headway * follower_speed
        cost = settings.cost_headway * min(max(1.0 - gap / wanted, 0.0), 1.0) ** 2
        own = max(recovery(settings.desired_speed - step.speed[node], settings.acceleration), 0.0)
        lost = settings.cost_progress * LOOKAHEAD_WEIGHT * max(blocked - gap - own, 0.0) * finishes
        costs[0, node] = cost + lost if ahead > 0 else 0.0
        costs[1, node] = 0.0 if ahead > 0 else cost
    return costs


@kernel
def _probabilities(distribution: Floats, z: Floats) -> Floats:
    out = np.empty_like(z)
    for row in range(len(z)):
        for place in range(z.shape[1]):
            out[row, place] = _probability(distribution, z[row, place])
    return out


@inlined
def _probability(distribution: Floats, z: float) -> float:
    """Of an error below z."""
    cells = len(distribution) - 1
    place = min(max((z + ERROR_RANGE) * (cells / (2 * ERROR_RANGE)), 0.0), cells)
    cell = np.uint32(np.int32(min(place, cells - 0.5)))
    low = distribution[cell]
    return low + (place - cell) * (distribution[cell + np.uint32(1)] - low)
