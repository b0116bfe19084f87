"""Each action's probability of collision, and how crowded it leaves the ego.

An obstacle's position is its expected one plus z times its spread, with one z for the whole
horizon. A step is charged only for the z with which the two *come to* overlap during it, so one
persistent error is not counted again at every step.
"""

from typing import Any, NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.lateral import Shifts
from ccssp_planner.planning.longitudinal import Moves
from ccssp_planner.planning.obstacles import LOOKAHEAD, SIDE_MARGIN, Obstacles
from ccssp_planner.prediction.forecast import ERROR_RANGE
from ccssp_planner.prediction.intention import CHANGED, CHANGING, STATES

LOOKAHEAD_WEIGHT = 0.5  # below 1, so that progress now beats progress after the horizon
SURE, CLEAR = SIDE_MARGIN

OVERLAP, FRONT, REAR, TAILGATING, CUTTING_IN = range(5)  # the terms of a hazard


class Settings(NamedTuple):
    error_distribution: Floats
    desired_speed: float
    acceleration: float
    full_braking: float
    time_headway: float
    standstill_gap: float
    cost_headway: float  # a step
    cost_progress: float
    overlook_probability: float


class Actions(NamedTuple):
    layer_start: Indices  # [layer + 1] first action of each layer
    move: Indices
    shift: Indices


class Views(NamedTuple):
    """Obstacles under assumptions about their drivers, each adding to one row of the result."""

    obstacle: Indices  # views of one obstacle are adjacent
    row: Indices
    state: Floats  # [view, step, state] the assumed probabilities


@kernel
def exposure(
    obstacles: Obstacles,
    views: Views,
    rows: int,
    actions: Actions,
    moves: Moves,
    shifts: Shifts,
    settings: Settings,
) -> tuple[Floats, Floats]:
    """[row, action] the risk from all of a row's views, and the worst of their crowding costs."""
    risk, crowding = np.zeros((rows, len(actions.move))), np.zeros((rows, len(actions.move)))
    along, across = np.empty((len(moves.command), 5)), np.empty((len(shifts.cost), 5))
    for layer in range(len(actions.layer_start) - 1):
        known, matters = -1, False
        for view, obstacle in enumerate(views.obstacle):
            state, overlooks = views.state[view, layer], settings.overlook_probability
            if not _across(obstacles, obstacle, state, layer, shifts, overlooks, across):
                continue
            if obstacle != known:
                known, matters = (
                    obstacle,
                    _along(obstacles, obstacle, layer, moves, settings, along),
                )
            if not matters:
                continue
            risks, costs = risk[views.row[view]], crowding[views.row[view]]
            first, end = actions.layer_start[layer], actions.layer_start[layer + 1]
            for action in range(np.uint32(first), np.uint32(end)):
                m, s = np.uint32(actions.move[action]), np.uint32(actions.shift[action])
                r = along[m, OVERLAP] * across[s, OVERLAP] + along[m, FRONT] * across[s, FRONT]
                r = min(r + along[m, REAR] * across[s, REAR], 1.0)
                risks[action] += (1.0 - risks[action]) * r
                cost = along[m, TAILGATING] * across[s, TAILGATING]
                costs[action] = max(
                    costs[action], cost + along[m, CUTTING_IN] * across[s, CUTTING_IN]
                )
    return risk, crowding


@kernel
def recovery(shortfall: Any, acceleration: float) -> Any:
    """[m] lost after the horizon while speeding up again. A slow leader's loss includes it."""
    return shortfall * np.minimum(np.abs(shortfall) / (2 * acceleration), LOOKAHEAD)


@kernel
def _contact(low: float, high: float, one: float, other: float, reach: float) -> float:
    """How surely the ego, between low and high, touches an obstacle between one and other."""
    clearance = max(min(one, other) - high, low - max(one, other)) - reach
    return min(max((CLEAR - clearance) / (CLEAR - SURE), 0.0), 1.0)


@kernel
def _presses_on(state: Floats, layer: int, side: int, overlooks: float) -> float:
    """The probability that a driver who moves over does so even into an ego that is alongside.

    One that is changing already does. One that sets off later must have overlooked the ego.
    """
    moved = state[layer, CHANGING[side]] + state[layer, CHANGED[side]]
    return overlooks + (1 - overlooks) * state[0, CHANGING[side]] / max(moved, 1e-300)


@kernel
def _across(
    obstacles: Obstacles,
    obstacle: int,
    state: Floats,
    layer: int,
    shifts: Shifts,
    overlooks: float,
    out: Floats,
) -> bool:
    """out[shift, term]: the probability that the term applies, given where the two are sideways."""
    paths, reach = obstacles.lateral[obstacle], obstacles.reach_across[obstacle]
    later = min(layer + 1, paths.shape[1] - 1)
    follows, staying = obstacles.follows[obstacle], 0.0
    for other in range(STATES):
        staying += 0.0 if other in CHANGING or other in CHANGED else state[other]
    left = _presses_on(obstacles.state[obstacle], layer, 0, overlooks)
    right = _presses_on(obstacles.state[obstacle], layer, 1, overlooks)
    cases = (
        (staying, 1.0, paths[0, layer], paths[0, later]),
        (state[CHANGING[0]], left, paths[0, layer], paths[1, later]),
        (state[CHANGING[1]], right, paths[0, layer], paths[2, later]),
        (state[CHANGED[0]], left, paths[1, layer], paths[1, later]),
        (state[CHANGED[1]], right, paths[2, layer], paths[2, later]),
    )
    out[:] = 0.0
    touches = False
    for share, presses, before, after in cases:
        p = share * obstacles.existence[obstacle]
        for shift in range(len(out)):
            if p == 0 or (follows and shifts.at_home[shift]):
                continue
            in_goal = _contact(shifts.goal[shift], shifts.goal[shift], before, after, reach)
            swept = _contact(shifts.swept[shift, 0], shifts.swept[shift, 1], before, after, reach)
            held = _contact(shifts.held[shift, 0], shifts.held[shift, 1], before, before, reach)
            if follows:  # it gives way in the lane that the ego leaves
                swept = in_goal
            if follows or layer == 0:
                held = held * (layer > 0 and not shifts.starts[shift])
            from_behind = 0.0 if shifts.at_home[shift] else in_goal
            out[shift, OVERLAP] += (
                p * max(swept - held, 0.0) * (1.0 if shifts.side[shift] else presses)
            )
            out[shift, FRONT] += p * swept
            out[shift, REAR] += p * from_behind
            out[shift, TAILGATING] += p * in_goal
            out[shift, CUTTING_IN] += p * from_behind * (shifts.side[shift] != 0)
            touches |= swept > 0
    return touches


@kernel
def _below(distribution: Floats, z: float) -> float:
    position = (z + ERROR_RANGE) * ((len(distribution) - 1) / (2 * ERROR_RANGE))
    position = min(max(position, 0.0), len(distribution) - 1.0)
    index = np.uint32(min(position, len(distribution) - 2.0))
    low = distribution[index]
    return low + (position - index) * (distribution[index + np.uint32(1)] - low)


@kernel
def _along(
    obstacles: Obstacles, obstacle: int, layer: int, moves: Moves, settings: Settings, out: Floats
) -> bool:
    """out[move, term]: the term's value if the two share a lane. False if all are zero."""
    last = obstacles.position.shape[1] - 1
    start, middle, end = 2 * layer, min(2 * layer + 1, last), min(2 * layer + 2, last)
    position, least = obstacles.position[obstacle], obstacles.least_position[obstacle]
    spread, reach = obstacles.spread[obstacle], obstacles.reach_along[obstacle]
    speed, table = obstacles.speed[obstacle, end], settings.error_distribution
    scales = 1 / spread[start], 1 / spread[middle], 1 / spread[end]
    total = 0.0
    for move in range(moves.layer_start[layer], moves.layer_start[layer + 1]):
        ego_speed = moves.end_speed[move]
        # With z below `meets`, the obstacle is no longer clear ahead; below `leaves`, clear behind.
        meets = leaves = first_meets = first_leaves = 0.0
        for sample, time in enumerate((start, middle, end)):
            ego = moves.position[move, sample]
            if start == last and sample:  # the horizon's end: both brake to rest from here
                ego += max(ego_speed**2 - speed * abs(speed), 0.0) / (2 * settings.full_braking)
            front = (ego + reach - position[time]) * scales[sample]
            rear = (ego - reach - position[time]) * scales[sample]
            front = front if ego + reach > least[time] else -ERROR_RANGE
            rear = rear if ego - reach > least[time] else -ERROR_RANGE
            if sample == 0:
                meets, leaves, first_meets, first_leaves = front, rear, front, rear
            meets, leaves = max(meets, front), min(leaves, rear)
        not_ahead, behind = _below(table, first_meets), _below(table, first_leaves)
        apart = 1.0 / max(1.0 - (not_ahead - behind), 1e-9)
        out[move, OVERLAP] = not_ahead - behind
        out[move, FRONT] = min((_below(table, meets) - not_ahead) * apart, 1.0)
        out[move, REAR] = min((behind - _below(table, leaves)) * apart, 1.0)

        ahead = position[end] - moves.position[move, 2]
        follower_speed = ego_speed if ahead > 0 else max(speed, 0.0) / 2
        wanted = settings.standstill_gap + settings.time_headway * follower_speed
        gap = abs(ahead) - reach
        cost = settings.cost_headway * min(max(1.0 - gap / wanted, 0.0), 1.0) ** 2
        if start == last and ahead > 0:
            wanted = settings.standstill_gap + settings.time_headway * max(speed, 0.0)
            lost = (settings.desired_speed - speed) * LOOKAHEAD - (gap - wanted)
            lost -= max(recovery(settings.desired_speed - ego_speed, settings.acceleration), 0.0)
            cost += settings.cost_progress * LOOKAHEAD_WEIGHT * max(lost, 0.0)
        out[move, TAILGATING], out[move, CUTTING_IN] = cost * (ahead > 0), cost * (ahead <= 0)
        total += out[move, OVERLAP] + out[move, FRONT] + out[move, REAR] + cost
    return total > 0
