"""The few drivers that the policy reacts to, and what it sees of them."""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import inlined, kernel
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.following import Following, safe_gap
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.risk.bodies import Bodies
from ccssp_planner.planning.risk.giving_way import Asked
from ccssp_planner.planning.risk.surroundings import Surroundings
from ccssp_planner.planning.risk.weights import MODES, UNWATCHED, Beliefs
from ccssp_planner.prediction.evidence import CHANGES_LEFT, KEEPS_LANE
from ccssp_planner.prediction.forecast import Forecast
from ccssp_planner.prediction.intention import CHANGED, CHANGING, DEVIATING, STATES

UNREMARKABLE, DRIFTS, MOVES_OVER = range(MODES)  # of a driver who may change lane, to one side
UNANSWERED, AGREES, REFUSES = range(MODES)  # of one who is asked to let the ego in
LEFT, RIGHT, ANSWER = range(3)  # what is in doubt about a driver

LESSER = 0.25  # how much a driver behind the ego matters, or one who would move away from it
LEAST_IMPORTANCE = 1e-3  # about the probability that watching a driver changes anything


class Watched(NamedTuple):
    vehicle: int
    doubt: int


@inlined
def mode_of(driver: int, joint_mode: int, drivers: int) -> int:
    """A joint mode is a number in base MODES, whose leading digit is the first driver's."""
    return joint_mode // MODES ** (drivers - 1 - driver) % MODES


def branching_drivers(
    around: Surroundings, asked: Asked | None, ego: Ego, goal: float, config: PlannerConfig
) -> list[Watched]:
    """One who was asked, then those whose lane change matters most to an ego heading for `goal`."""
    headway = safe_gap(Following.of_the_ego(config), ego.speed, 0.0)
    place = ego.speed * config.step, float(goal)
    importance = _importance(around.in_reach, around.future, around.bodies, place, headway)
    chosen = []
    if asked:
        importance[asked.platoon] = 0.0
        chosen.append(Watched(int(asked.platoon[0]), ANSWER))
    most = importance.max(axis=1)
    for one in np.argsort(-most, kind="stable")[: config.branching_drivers - len(chosen)].tolist():
        if most[one] > LEAST_IMPORTANCE:
            chosen.append(Watched(one, int(importance[one].argmax())))
    return chosen


@kernel
def _importance(
    vehicles: Indices, future: Forecast, bodies: Bodies, ego: tuple[float, float], headway: float
) -> Floats:
    """[vehicle, side] nearness to an ego at constant speed, times the doubt about a change.

    `ego` is how far it drives in a step, and where it heads for. Watching a driver pays only while
    it is open whether they have moved over.
    """
    importance, (stride, goal) = np.zeros((len(future.state), 2)), ego
    for one in vehicles:
        for step, state in enumerate(future.state[one]):
            ahead = bodies.s[one] + future.motion.travel[one, step] - stride * step
            clear = max(abs(ahead) - bodies.half_length[one], 0.0)
            nearness = math.exp(-clear / (future.motion.spread[one, step] + headway))
            nearness *= (LESSER if ahead < 0 < clear else 1.0) * (1 - future.carries_on[one])
            for side in range(2):
                moved = state[CHANGING[side]] + state[CHANGED[side]]
                importance[one, side] += nearness * moved * (1 - state[CHANGED[side]])
        ends, fades_over = future.lateral[one, :, -1], bodies.half_width[one]
        stays = math.exp(-abs(ends[KEEPS_LANE] - goal) / fades_over)
        for side in range(2):
            gained = math.exp(-abs(ends[CHANGES_LEFT + side] - goal) / fades_over) - stays
            importance[one, side] *= max(gained, -LESSER * gained)
    return importance


def observe(
    around: Surroundings, drivers: list[Watched], asked: Asked | None
) -> tuple[Beliefs, Floats]:
    """What the policy sees of the drivers, and the joint transition [layer, mode, next mode]."""
    chains, existence = around.chains, around.bodies.existence
    beliefs = Beliefs(
        existence=existence,
        driver=np.full(len(existence), UNWATCHED, np.int32),
        chains=chains,
        by_mode=chains[:, np.newaxis].repeat(MODES, axis=1),
        gives_way=np.zeros((len(existence), MODES), np.bool_),
    )
    layers = chains.shape[1]
    joint = np.ones((layers, 1, 1))
    for number, (vehicle, doubt) in enumerate(drivers):
        if asked and doubt == ANSWER:
            beliefs.driver[asked.platoon], beliefs.gives_way[asked.platoon, AGREES] = number, True
            own = _answering(asked, layers)
        else:
            beliefs.driver[vehicle], transition = number, around.future.transition[vehicle]
            beliefs.by_mode[vehicle], own = _by_mode(chains[vehicle], transition, doubt)
        joint = joint[:, :, np.newaxis, :, np.newaxis] * own[:, np.newaxis, :, np.newaxis]
        joint = joint.reshape(layers, MODES ** (number + 1), -1)
    return beliefs, joint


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
