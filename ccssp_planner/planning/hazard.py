"""Each action's probability of collision, and how crowded it leaves the ego.

An obstacle's position is its expected one plus z times its spread, with one z for the whole
horizon. A step is charged only for the z with which the two *come to* overlap during it, so one
persistent error is not counted again at every step.
"""

from typing import Any, NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.longitudinal import Moves
from ccssp_planner.planning.obstacles import LOOKAHEAD, Obstacles
from ccssp_planner.planning.sideways import CUTTING_IN, FRONT, OVERLAP, REAR, TAILGATING, Views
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


class Actions(NamedTuple):
    layer_start: Indices  # [layer + 1] first action of each layer
    move: Indices
    shift: Indices


@kernel
def exposure(
    obstacles: Obstacles,
    views: Views,
    weights: Floats,
    rows: int,
    actions: Actions,
    moves: Moves,
    settings: Settings,
) -> tuple[Floats, Floats]:
    """[row, action] the risk from all of a row's views, and the worst of their crowding costs."""
    risk, crowding = np.zeros((rows, len(actions.move))), np.zeros((rows, len(actions.move)))
    for layer in range(len(actions.layer_start) - 1):
        low, high = moves.layer_start[layer], moves.layer_start[layer + 1]
        if low == high:
            continue
        ego, speed = moves.position[low:high].T.copy(), moves.end_speed[low:high]
        first, end = actions.layer_start[layer], actions.layer_start[layer + 1]
        move, shift = actions.move[first:end] - np.int32(low), actions.shift[first:end]
        along, known, matters = np.empty((5, high - low)), -1, False
        span = ego.min(), ego.max() + speed.max() ** 2 / (2 * settings.full_braking)
        for view, obstacle in enumerate(views.obstacle):
            if not weights[view, layer].any():
                continue
            if obstacle != known:
                track = (
                    obstacles.position[obstacle],
                    obstacles.least_position[obstacle],
                    obstacles.spread[obstacle],
                    obstacles.speed[obstacle],
                )
                reach, known = obstacles.reach_along[obstacle], obstacle
                matters = _along(*track, reach, layer, ego, speed, span, settings, along)
            if matters:
                row = views.row[view]
                _add(
                    along,
                    weights[view, layer],
                    move,
                    shift,
                    risk[row, first:end],
                    crowding[row, first:end],
                )
    return risk, crowding


@kernel
def recovery(shortfall: Any, acceleration: float) -> Any:
    """[m] lost after the horizon while speeding up again. A slow leader's loss includes it."""
    return shortfall * np.minimum(np.abs(shortfall) / (2 * acceleration), LOOKAHEAD)


@kernel
def _add(
    along: Floats, across: Floats, move: Indices, shift: Indices, risk: Floats, crowding: Floats
) -> None:
    for action in range(len(move)):
        m, s = np.uint32(move[action]), np.uint32(shift[action])
        if across[s, FRONT] > 0:
            r = along[OVERLAP, m] * across[s, OVERLAP] + along[FRONT, m] * across[s, FRONT]
            risk[action] += (1.0 - risk[action]) * min(r + along[REAR, m] * across[s, REAR], 1.0)
            cost = (
                along[TAILGATING, m] * across[s, TAILGATING]
                + along[CUTTING_IN, m] * across[s, CUTTING_IN]
            )
            crowding[action] = max(crowding[action], cost)


@kernel
def _along(
    position: Floats,
    least: Floats,
    spread: Floats,
    speeds: Floats,
    reach: float,
    layer: int,
    ego: Floats,
    ego_speed: Floats,
    span: tuple[float, float],
    settings: Settings,
    out: Floats,
) -> bool:
    """out[term, move] if the two share a lane. False if they are too far apart for any.

    `ego` is [(start, middle, end), move]. The loops are kept apart so that they vectorise.
    """
    last = len(position) - 1
    start, end, finishes = 2 * layer, min(2 * layer + 2, last), 2 * layer == last
    speed, slack = speeds[end], reach + ERROR_RANGE * spread[end] + settings.standstill_gap
    slack += settings.time_headway * max(settings.desired_speed, speed)
    if max(position[start], position[end]) + slack < span[0] or (
        min(position[start], position[end]) - slack > span[1] and not finishes
    ):
        return False

    # With z below `meets`, the obstacle is no longer clear ahead; below `leaves`, clear behind.
    first_meets, meets, leaves, first_leaves = out[0], out[1], out[2], out[3]
    for sample in range(3):
        time = min(start + sample, last)
        centre, floor, scale = position[time], least[time], 1 / spread[time]
        stopping = (finishes and sample > 0) / (2 * settings.full_braking)  # both brake to rest
        for move in range(len(ego_speed)):
            place = ego[sample, move] + stopping * max(
                ego_speed[move] ** 2 - speed * abs(speed), 0.0
            )
            front = (place + reach - centre) * scale if place + reach > floor else -ERROR_RANGE
            rear = (place - reach - centre) * scale if place - reach > floor else -ERROR_RANGE
            if sample == 0:
                first_meets[move], meets[move], first_leaves[move], leaves[move] = (
                    front,
                    front,
                    rear,
                    rear,
                )
            else:
                meets[move], leaves[move] = max(meets[move], front), min(leaves[move], rear)
    _to_probabilities(settings.error_distribution, out[:4].reshape(-1))
    for move in range(len(ego_speed)):
        overlap = first_meets[move] - first_leaves[move]
        apart = 1.0 / max(1.0 - overlap, 1e-9)
        out[FRONT, move] = min((meets[move] - first_meets[move]) * apart, 1.0)
        out[REAR, move] = min((first_leaves[move] - leaves[move]) * apart, 1.0)
        out[OVERLAP, move] = overlap

    following = settings.standstill_gap + settings.time_headway * max(speed, 0.0)
    blocked = (settings.desired_speed - speed) * LOOKAHEAD + following
    for move in range(len(ego_speed)):
        ahead = position[end] - ego[2, move]
        follower_speed = ego_speed[move] if ahead > 0 else max(speed, 0.0) / 2
        gap, wanted = (
            abs(ahead) - reach,
            settings.standstill_gap + settings.time_headway * follower_speed,
        )
        cost = settings.cost_headway * min(max(1.0 - gap / wanted, 0.0), 1.0) ** 2
        own = max(recovery(settings.desired_speed - ego_speed[move], settings.acceleration), 0.0)
        lost = settings.cost_progress * LOOKAHEAD_WEIGHT * max(blocked - gap - own, 0.0) * finishes
        out[TAILGATING, move] = cost + lost if ahead > 0 else 0.0
        out[CUTTING_IN, move] = 0.0 if ahead > 0 else cost
    return True


@kernel
def _to_probabilities(distribution: Floats, values: Floats) -> None:
    """Replace each z by the probability of an error below it."""
    cells = len(distribution) - 1
    for k in range(len(values)):
        values[k] = min(max((values[k] + ERROR_RANGE) * (cells / (2 * ERROR_RANGE)), 0.0), cells)
    for k in range(len(values)):
        cell = np.uint32(np.int32(min(values[k], cells - 0.5)))
        low = distribution[cell]
        values[k] = low + (values[k] - cell) * (distribution[cell + np.uint32(1)] - low)
