"""A hazard's terms along the road: what each move risks and costs in an obstacle's lane.

An obstacle's position is its expected one plus z times its spread, with one z for the whole
horizon. A step is charged only for the z with which the two *come to* overlap during it, so one
persistent error is not counted again at every step.
"""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import inlined, kernel
from ccssp_planner.planning.ego.longitudinal import Moves
from ccssp_planner.planning.risk.across import CUTTING_IN, FRONT, OVERLAP, REAR, TAILGATING
from ccssp_planner.planning.risk.obstacles import LOOKAHEAD, Obstacles
from ccssp_planner.prediction.motion import ERROR_RANGE

LOOKAHEAD_WEIGHT = 0.5  # below 1, so that progress now beats progress after the horizon

# Of a node: the z below which the obstacle is not clear ahead, the z below which it is clear
# behind, and their probabilities. Then for a start, 1 / P(apart); for an end, the two gap costs.
Z_MEETS, Z_LEAVES, MEETS, LEAVES, SCALE, AHEAD, BEHIND = range(7)


class Settings(NamedTuple):
    error_distribution: Floats
    desired_speed: float
    acceleration: float
    full_braking: float
    time_headway: float
    standstill_gap: float
    cost_headway: float  # a step
    cost_progress: float


class Place(NamedTuple):
    """Where an obstacle may be at one time."""

    centre: float  # [m]
    floor: float  # [m] it cannot be further back
    scale: float  # [1/m] of its error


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
    at_start: Floats  # [node, quantity] room to work in, for one obstacle at a time
    at_end: Floats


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
    at_start, at_end = np.empty((len(start), BEHIND + 1)), np.empty((len(end), BEHIND + 1))
    middle = position[:, 1].copy()
    return Step(layer, origin, target, start, middle, end, speed, end.max(), at_start, at_end)


@kernel
def terms_along(
    obstacles: Obstacles, obstacle: int, step: Step, settings: Settings, out: Floats
) -> bool:
    """Fill out[term, move], unless the two are too far apart for any term."""
    first, finishes = 2 * step.layer, 2 * step.layer == obstacles.position.shape[1] - 1
    middle, last = (first, first) if finishes else (first + 1, first + 2)
    before, after = _place(obstacles, obstacle, first), _place(obstacles, obstacle, last)
    reach, speed = obstacles.reach_along[obstacle], obstacles.speed[obstacle, last]
    error = ERROR_RANGE / after.scale
    rearmost, foremost = min(before.centre, after.centre), max(before.centre, after.centre)
    possible = max(rearmost - error, min(before.floor, after.floor))
    at_rest = settings.standstill_gap + obstacles.standoff[obstacle]
    wanted = at_rest + settings.time_headway * max(settings.desired_speed, speed)
    if foremost + error + reach + wanted < 0 or (
        min(possible, rearmost - wanted) - reach > step.furthest and not finishes
    ):
        return False

    table, starts, ends = settings.error_distribution, step.at_start, step.at_end
    for node in range(len(starts)):
        _overlap(table, before, step.start[node], reach, starts, node)
        starts[node, SCALE] = 1.0 / max(1.0 - starts[node, MEETS] + starts[node, LEAVES], 1e-9)
    for node in range(len(ends)):
        end, own_speed = step.end[node], step.speed[node]
        ahead = after.centre - end
        gap, follower_speed = abs(ahead) - reach, own_speed if ahead > 0 else max(speed, 0.0) / 2
        enough = at_rest + settings.time_headway * follower_speed
        cost = short_gap(gap, enough, settings.cost_headway)
        if finishes:  # both brake to rest
            end += max(own_speed**2 - speed * abs(speed), 0.0) / (2 * settings.full_braking)
            cost += _held_up(gap - at_rest, speed, own_speed, settings) if ahead > 0 else 0.0
        _overlap(table, after, end, reach, ends, node)
        ends[node, AHEAD], ends[node, BEHIND] = (cost, 0.0) if ahead > 0 else (0.0, cost)

    between = _place(obstacles, obstacle, middle)
    for move in range(len(step.origin)):
        origin, target = np.uint32(step.origin[move]), np.uint32(step.target[move])
        met, left, scale = starts[origin, MEETS], starts[origin, LEAVES], starts[origin, SCALE]
        meets, leaves = max(met, ends[target, MEETS]), min(left, ends[target, LEAVES])
        z = _error(between, step.middle[move] + reach)
        if z > max(starts[origin, Z_MEETS], ends[target, Z_MEETS]):
            meets = _probability(table, z)
        z = _error(between, step.middle[move] - reach)
        if z < min(starts[origin, Z_LEAVES], ends[target, Z_LEAVES]):
            leaves = _probability(table, z)
        out[OVERLAP, move] = met - left
        out[FRONT, move] = min((meets - met) * scale, 1.0)
        out[REAR, move] = min((left - leaves) * scale, 1.0)
        out[TAILGATING, move], out[CUTTING_IN, move] = ends[target, AHEAD], ends[target, BEHIND]
    return True


@kernel
def recovery(shortfall: float, acceleration: float) -> float:
    """[m] lost after the horizon while speeding up again. A slow leader's loss includes it."""
    return shortfall * min(abs(shortfall) / (2 * acceleration), LOOKAHEAD)


@kernel
def short_gap(gap: float, wanted: float, cost: float) -> float:
    """All of `cost` with no gap, falling with the square of the shortfall."""
    return cost * min(1.0 - gap / wanted, 1.0) ** 2 if gap < wanted else 0.0


@inlined
def _held_up(room: float, speed: float, own_speed: float, settings: Settings) -> float:
    """The cost after the horizon of a leader at `speed`, with `room` beyond the gap at rest."""
    blocked = (settings.desired_speed - speed) * LOOKAHEAD + settings.time_headway * max(speed, 0.0)
    own = max(recovery(settings.desired_speed - own_speed, settings.acceleration), 0.0)
    return settings.cost_progress * LOOKAHEAD_WEIGHT * max(blocked - room - own, 0.0)


@inlined
def _place(obstacles: Obstacles, obstacle: int, time: int) -> Place:
    at = obstacle, time
    return Place(obstacles.position[at], obstacles.least_position[at], 1 / obstacles.spread[at])


@kernel
def _error(place: Place, position: float) -> float:
    """The z that puts the obstacle at `position`."""
    return (position - place.centre) * place.scale if position > place.floor else -ERROR_RANGE


@inlined
def _overlap(table: Floats, place: Place, ego: float, reach: float, out: Floats, node: int) -> None:
    meets, leaves = _error(place, ego + reach), _error(place, ego - reach)
    out[node, Z_MEETS], out[node, MEETS] = meets, _probability(table, meets)
    out[node, Z_LEAVES], out[node, LEAVES] = leaves, _probability(table, leaves)


@inlined
def _probability(distribution: Floats, z: float) -> float:
    """Of an error below z."""
    cells = len(distribution) - 1
    place = min(max((z + ERROR_RANGE) * (cells / (2 * ERROR_RANGE)), 0.0), cells)
    cell = np.uint32(np.int32(min(place, cells - 0.5)))
    low = distribution[cell]
    return low + (place - cell) * (distribution[cell + np.uint32(1)] - low)
