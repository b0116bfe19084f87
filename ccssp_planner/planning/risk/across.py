"""Which of a hazard's terms apply, from where the ego and an obstacle are across the road."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.ego.lateral import Shifts
from ccssp_planner.planning.risk.obstacles import SIDE_MARGIN, Obstacles
from ccssp_planner.prediction.intention import CHANGED, CHANGING

SURE, CLEAR = SIDE_MARGIN

# The terms: meeting side by side, running into it, being run into, and the two kinds of short gap.
OVERLAP, FRONT, REAR, TAILGATING, CUTTING_IN = range(5)


class Views(NamedTuple):
    """Obstacles under assumptions about their drivers, each adding to one row of a result."""

    obstacle: Indices  # views of one obstacle are adjacent
    row: Indices
    state: Floats  # [view, step, state] the assumed probabilities


@kernel
def term_weights(obstacles: Obstacles, views: Views, shifts: Shifts, overlooks: float) -> Floats:
    """[view, layer, shift, term] the probability that the term applies."""
    layers = views.state.shape[1]
    out = np.zeros((len(views.obstacle), layers, len(shifts.cost), 5))
    for view, obstacle in enumerate(views.obstacle):
        paths, own = obstacles.lateral[obstacle], obstacles.state[obstacle]
        reach, follows = obstacles.reach_across[obstacle], obstacles.follows[obstacle]
        for layer in range(layers):
            later, staying = min(layer + 1, layers - 1), 1.0
            for case in range(5):  # changing or changed, to either side; then staying
                side, done = case % 2, case // 2
                if case < 4:
                    share = views.state[view, layer, CHANGED[side] if done else CHANGING[side]]
                    before, after = paths[(1 + side) * done, layer], paths[1 + side, later]
                    staying -= share
                    # A driver who is changing already presses on, even into the ego's path.
                    # One who sets off later does so only if they overlook the ego.
                    moved = own[layer, CHANGING[side]] + own[layer, CHANGED[side]]
                    presses = overlooks + (1 - overlooks) * own[0, CHANGING[side]] / max(
                        moved, 1e-300
                    )
                else:
                    share, before, after, presses = staying, paths[0, layer], paths[0, later], 1.0
                p = share * obstacles.existence[obstacle]
                if share < 1e-12:
                    continue
                for shift in range(len(shifts.cost)):
                    at_home, goal = shifts.at_home[shift], shifts.goal[shift]
                    if follows and at_home:
                        continue
                    in_goal = _contact(goal, goal, before, after, reach)
                    swept = _contact(
                        shifts.swept[shift, 0], shifts.swept[shift, 1], before, after, reach
                    )
                    held = _contact(
                        shifts.held[shift, 0], shifts.held[shift, 1], before, before, reach
                    )
                    swept = in_goal if follows else swept  # it gives way in the lane being left
                    held *= layer > 0 and not (follows and shifts.starts[shift])
                    from_behind, moving = 0.0 if at_home else in_goal, shifts.side[shift] != 0
                    collides = p if moving else p * presses
                    out[view, layer, shift, OVERLAP] += collides * max(swept - held, 0.0)
                    out[view, layer, shift, FRONT] += collides * swept
                    out[view, layer, shift, REAR] += p * from_behind
                    out[view, layer, shift, TAILGATING] += collides * in_goal
                    out[view, layer, shift, CUTTING_IN] += p * from_behind * moving
    return out


@kernel
def _contact(low: float, high: float, one: float, other: float, reach: float) -> float:
    """How surely the ego, between low and high, touches an obstacle between one and other."""
    clearance = max(min(one, other) - high, low - max(one, other)) - reach
    return min(max((CLEAR - clearance) / (CLEAR - SURE), 0.0), 1.0)
