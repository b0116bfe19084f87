"""The few drivers that the policy reacts to, and what it sees of them."""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import inlined, kernel
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.risk.across import Views
from ccssp_planner.planning.risk.giving_way import Asked
from ccssp_planner.planning.risk.obstacles import STAYING, Obstacles
from ccssp_planner.prediction.intention import CHANGED, CHANGING, DEVIATING, STATES

MODES = 3
UNREMARKABLE, DRIFTS, MOVES_OVER = range(MODES)  # of a driver who may change lane, to one side
UNANSWERED, GIVES_WAY, REFUSES = range(MODES)  # of one who is asked to let the ego in
LEFT, RIGHT, ANSWER = range(3)  # what is in doubt about a driver

BEHIND = 0.2  # how much a driver behind the ego matters, against one as far ahead
LEAVING = 0.3  # likewise a move away from the ego's lane, against one towards it
ACROSS = 3.0  # [m] over which a driver's importance fades sideways
LEAST_IMPORTANCE = 1e-3  # about the probability that watching a driver changes anything


class Watched(NamedTuple):
    obstacle: int
    doubt: int


@inlined
def mode_of(driver: int, joint_mode: int, drivers: int) -> int:
    """A joint mode is a number in base MODES, whose leading digit is the first driver's."""
    return joint_mode // MODES ** (drivers - 1 - driver) % MODES


@inlined
def row_of(driver: int, joint_mode: int, drivers: int) -> int:
    """Of that branching driver's views, in that joint mode."""
    return 1 + MODES * driver + mode_of(driver, joint_mode, drivers)


def branching_drivers(
    obstacles: Obstacles, asked: Asked | None, ego: Ego, goal: float, config: PlannerConfig
) -> list[Watched]:
    """One who was asked, then those whose lane change matters most to an ego heading for `goal`."""
    headway = config.standstill_gap + config.time_headway * ego.speed
    importance = _importance(obstacles, ego.speed * config.step, float(goal), headway)
    chosen = []
    if asked:
        importance[asked.plain] = importance[asked.giving_way] = 0.0
        chosen.append(Watched(int(asked.plain[0]), ANSWER))
    most = importance.max(axis=1)
    for one in np.argsort(-most, kind="stable")[: config.branching_drivers - len(chosen)].tolist():
        if most[one] > LEAST_IMPORTANCE:
            chosen.append(Watched(one, int(importance[one].argmax())))
    return chosen


@kernel
def _importance(obstacles: Obstacles, stride: float, goal: float, headway: float) -> Floats:
    """[obstacle, side] nearness to an ego at constant speed, times the doubt about a change.

    Watching a driver pays only while it is open whether they have moved over.
    """
    importance = np.zeros((len(obstacles.state), 2))
    for one, state in enumerate(obstacles.state):
        if obstacles.owner[one] != one or not obstacles.presence[one]:
            continue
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


def observe(
    obstacles: Obstacles, drivers: list[Watched], asked: Asked | None
) -> tuple[Views, Floats]:
    """What the policy sees of the drivers, and the joint transition [layer, mode, next mode].

    Row 0 is everyone in the background, under their own probabilities. A branching driver has a
    row for each of its modes.
    """
    layers = obstacles.state.shape[1]
    hypotheses = {
        one: [one] if doubt == ANSWER else _under_the_chain(obstacles, one)
        for one, doubt in drivers
    }
    apart = {one for members in hypotheses.values() for one in members}
    apart |= {*asked.plain.tolist(), *asked.giving_way.tolist()} if asked else set()
    seen = [one for one in range(len(obstacles.state)) if one not in apart]
    rows, states = [0] * len(seen), [obstacles.state.take(np.array(seen, np.int32), axis=0)]
    joint = np.ones((layers, 1, 1))
    for number, (obstacle, doubt) in enumerate(drivers):
        if asked and doubt == ANSWER:
            by_mode = [asked.plain.tolist(), asked.giving_way.tolist(), asked.plain.tolist()]
            given, own = obstacles.state[np.concatenate(by_mode)], _answering(asked, layers)
        else:
            by_mode = [hypotheses[obstacle]] * MODES
            given, own = _by_mode(obstacles.state[obstacle], obstacles.transition[obstacle], doubt)
            given = given.repeat(len(hypotheses[obstacle]), axis=0)
        seen += [one for members in by_mode for one in members]
        rows += [1 + MODES * number + mode for mode in range(MODES) for _ in by_mode[mode]]
        states.append(given)
        joint = joint[:, :, np.newaxis, :, np.newaxis] * own[:, np.newaxis, :, np.newaxis]
        joint = joint.reshape(layers, MODES ** (number + 1), -1)
    return Views(np.array(seen, np.int32), np.array(rows, np.int32), np.concatenate(states)), joint


def _under_the_chain(obstacles: Obstacles, driver: int) -> list[int]:
    """A driver's obstacle for keeping the lane, and those for changing it."""
    changes = np.flatnonzero((obstacles.owner == driver) & ~obstacles.takes[:, STAYING])
    return [driver, *changes.tolist()]


def _answering(asked: Asked, layers: int) -> Floats:
    """[layer, mode, next mode]. The driver's kind is fixed, but unseen until it shows."""
    own = np.tile(np.eye(MODES), (layers, 1, 1))
    own[asked.shows_at - 1, UNANSWERED] = 0.0, asked.belief, 1 - asked.belief
    return own


@kernel
def _by_mode(state: Floats, transition: Floats, side: int) -> tuple[Floats, Floats]:
    """One driver's chain [mode, layer, state] given the mode, and [layer, mode, next mode].

    Nothing is seen in the first layer, whose mode 0 has the belief itself.
    """
    shows = np.zeros(STATES, dtype=np.int32)
    shows[DEVIATING[side]] = DRIFTS
    shows[CHANGING[side]] = shows[CHANGED[side]] = MOVES_OVER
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
