"""The few drivers that the policy reacts to, and what it sees of them."""

import math

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import inlined, kernel
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.ego.state import Ego
from ccssp_planner.planning.risk.across import Views
from ccssp_planner.planning.risk.obstacles import Obstacles
from ccssp_planner.prediction.intention import CHANGED, CHANGING, DEVIATING, STATES

MODES = 4  # of a branching driver: anything else, deviating, changing, changed (to one side)
BEHIND = 0.2  # how much a driver behind the ego matters, against one as far ahead
LEAVING = 0.3  # likewise a move away from the ego's lane, against one towards it
ACROSS = 3.0  # [m] over which a driver's importance fades sideways


@inlined
def row_of(driver: int, mode: int, drivers: int) -> int:
    """Of that branching driver's view, in that joint mode. The first is the leading digit."""
    return 1 + MODES * driver + mode // MODES ** (drivers - 1 - driver) % MODES


def branching_drivers(
    obstacles: Obstacles, ego: Ego, goal: float, config: PlannerConfig
) -> Indices:
    """[driver, (obstacle, side)] whose lane change matters most to an ego heading for `goal`."""
    headway = config.standstill_gap + config.time_headway * ego.speed
    importance = _importance(obstacles, ego.speed * config.step, float(goal), headway)
    best = np.argsort(-importance.max(axis=1), kind="stable")[: config.branching_drivers]
    chosen = [(obstacle, importance[obstacle].argmax()) for obstacle in best]
    return np.array([pair for pair in chosen if importance[pair] > 0], np.int32).reshape(-1, 2)


@kernel
def _importance(obstacles: Obstacles, stride: float, goal: float, headway: float) -> Floats:
    """[obstacle, side] nearness to an ego at constant speed, times the doubt about a change.

    Watching a driver pays only while it is open whether they have moved over.
    """
    importance = np.zeros((len(obstacles.state), 2))
    for one, state in enumerate(obstacles.state):
        for step in range(len(state)):
            ahead = obstacles.position[one, step] - stride * step
            clear = max(abs(ahead) - obstacles.reach_along[one], 0.0)
            nearness = math.exp(-clear / (obstacles.spread[one, step] + headway))
            nearness *= BEHIND if ahead < 0 < clear else 1.0
            for side in range(2):
                changed = state[step, CHANGED[side]]
                moved = state[step, CHANGING[side]] + changed
                importance[one, side] += nearness * moved * (1 - changed)
        stays = math.exp(-abs(obstacles.lateral[one, 0, -1] - goal) / ACROSS)
        for side in range(2):
            gained = math.exp(-abs(obstacles.lateral[one, 1 + side, -1] - goal) / ACROSS) - stays
            importance[one, side] *= max(gained, -LEAVING * gained)
    return importance


def observe(obstacles: Obstacles, drivers: Indices) -> tuple[Views, Floats]:
    """What the policy sees of the drivers, and the joint transition [layer, mode, next mode].

    Row 0 is everyone in the background, under their own probabilities. A branching driver has a
    row for each of its modes.
    """
    branching = drivers[:, 0].tolist()
    background = [one for one in range(len(obstacles.state)) if one not in branching]
    states = [obstacles.state.take(np.array(background, np.int32), axis=0)]
    joint = np.ones((obstacles.state.shape[1], 1, 1))
    for obstacle, side in drivers.tolist():
        given, own = _by_mode(obstacles.state[obstacle], obstacles.transition[obstacle], side)
        states.append(given)
        joint = joint[:, :, np.newaxis, :, np.newaxis] * own[:, np.newaxis, :, np.newaxis]
        joint = joint.reshape(len(own), MODES ** (len(states) - 1), -1)
    seen = background + [obstacle for obstacle in branching for _ in range(MODES)]
    rows = [0] * len(background) + list(range(1, 1 + MODES * len(drivers)))
    return Views(np.array(seen, np.int32), np.array(rows, np.int32), np.concatenate(states)), joint


@kernel
def _by_mode(state: Floats, transition: Floats, side: int) -> tuple[Floats, Floats]:
    """One driver's chain [mode, layer, state] given the mode, and [layer, mode, next mode].

    Nothing is seen in the first layer, whose mode 0 has the belief itself.
    """
    shows = np.zeros(STATES, dtype=np.int32)
    shows[DEVIATING[side]], shows[CHANGING[side]], shows[CHANGED[side]] = 1, 2, 3
    given, own = np.zeros((MODES, len(state), STATES)), np.zeros((len(state), MODES, MODES))
    for layer in range(len(state)):
        totals = np.zeros(MODES)
        for one in range(STATES):  # the addition gives an impossible mode its own state
            totals[shows[one] if layer else 0] += state[layer, one] + 1e-200
        for one in range(STATES):
            mode = shows[one] if layer else 0
            share = (state[layer, one] + 1e-200) / totals[mode]
            if share > 1e-100:
                given[mode, layer, one] = share
                for later in range(STATES):
                    own[layer, mode, shows[later]] += share * transition[one, later]
    return given, own
