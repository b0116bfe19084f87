"""How much each obstacle counts, in each step and in each mode of its driver.

In the first step a hypothesis counts with its probability. One that is less likely than not shows
itself by then, and a later cycle answers it, so it does not bind the later steps of this plan.
One who persists looks like their forecast for longer, and binds a step more.
"""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.planning.risk.obstacles import GIVES_WAY, PERSISTS, STOPS, Obstacles
from ccssp_planner.prediction.assumptions import Assumptions
from ccssp_planner.prediction.evidence import CARRIES_ON, CHANGES_LEFT, KEEPS_LANE
from ccssp_planner.prediction.intention import CHANGED, CHANGING, DEVIATING
from ccssp_planner.prediction.ramps import ramp

MODES = 3
UNWATCHED = -1
# What a weight is for: the risk on its path, that of its coming over to either side, and costs.
ON_PATH, TO_THE_LEFT, TO_THE_RIGHT, IN_COSTS = range(4)
PERSISTING_STEPS = 2  # in which a plan must clear one who only goes on as they move
LATER_CHANGE = 0.2  # of the cost of a change that is seen, since that driver will pick a gap


class Weights(NamedTuple):
    driver: Indices  # [obstacle] the branching driver whose mode decides, or UNWATCHED
    value: Floats  # [obstacle, purpose, mode, step]; without such a driver, only mode 0 is used


class Beliefs(NamedTuple):
    """[body] but for the chains, which only vehicles have."""

    existence: Floats
    driver: Indices  # as in Weights
    chains: Floats  # [vehicle, step, state]
    by_mode: Floats  # [vehicle, mode, step, state]
    gives_way: Flags  # [body, mode]


@kernel
def weights_of(obstacles: Obstacles, beliefs: Beliefs, assumed: Assumptions) -> Weights:
    steps = beliefs.chains.shape[1]
    value = np.zeros((len(obstacles.body), IN_COSTS + 1, MODES, steps))
    departs = np.zeros((len(beliefs.existence), 2))  # [body, (carries on, stops)]
    for one, hypothesis in enumerate(obstacles.hypothesis):
        if hypothesis in (CARRIES_ON, STOPS):
            departs[obstacles.body[one], hypothesis - CARRIES_ON] = obstacles.belief[one]
    for one, body in enumerate(obstacles.body):
        hypothesis, own = obstacles.hypothesis[one], value[one]
        for mode in range(1 if beliefs.driver[body] == UNWATCHED else MODES):
            if body >= len(beliefs.chains):
                own[ON_PATH, mode] = beliefs.existence[body]
                own[IN_COSTS, mode] = obstacles.speed[one, 0] == 0  # only a lane's end is followed
            elif hypothesis != (KEEPS_LANE if beliefs.gives_way[body, mode] else GIVES_WAY):
                for step in range(steps):
                    given, overall = beliefs.by_mode[body, mode, step], beliefs.chains[body]
                    is_ahead, weight = obstacles.s[one, 0] > 0, own[:, mode, step]
                    _weigh(
                        hypothesis, is_ahead, step, given, overall, departs[body], assumed, weight
                    )
                    for purpose in range(IN_COSTS + 1):
                        own[purpose, mode, step] *= beliefs.existence[body]
    return Weights(beliefs.driver[obstacles.body], value)


@leaf
def _weigh(
    hypothesis: int,
    is_ahead: bool,
    step: int,
    given: Floats,
    overall: Floats,
    departs: Floats,
    assumed: Assumptions,
    weight: Floats,
) -> None:
    """Fill in weight[purpose], for a driver whose chain is in the state `given` in that step."""
    carries_on, stops = _binding(departs[0], step, assumed), _binding(departs[1], step, assumed)
    if hypothesis == PERSISTS:
        weight[ON_PATH] = assumed.persisting_share * (step < PERSISTING_STEPS)
        return
    if hypothesis == CARRIES_ON:
        weight[ON_PATH], weight[IN_COSTS] = carries_on, departs[0]
        return
    stays = expected_to_stay = 1.0
    for side in range(2):
        moved = given[CHANGING[side]] + given[CHANGED[side]]
        moved_overall = overall[step, CHANGING[side]] + overall[step, CHANGED[side]] + 1e-300
        now = overall[0, CHANGING[side]]
        changes = moved * min(_binding(now, step, assumed) / moved_overall, 1.0)
        stays, expected_to_stay = stays - changes, expected_to_stay - moved
        if hypothesis == CHANGES_LEFT + side:
            is_known = max(min(now / moved_overall, 1.0), moved)
            costs = moved * (LATER_CHANGE + (1 - LATER_CHANGE) * is_known)
            if moved > assumed.sure_belief:  # the policy has seen it by now
                changes = max(changes, assumed.no_gap_share * moved * is_ahead)
            weight[ON_PATH], weight[IN_COSTS] = changes * (1 - carries_on), costs * (1 - departs[0])
            return
    if hypothesis == STOPS:
        weight[ON_PATH] = stops * stays * (1 - carries_on)
        return
    weight[ON_PATH] = (1 - stops) * stays * (1 - carries_on)
    weight[IN_COSTS] = expected_to_stay * (1 - departs[0])
    for side in range(2):
        drifts = given[DEVIATING[side]]
        holds = max(expected_to_stay - drifts, 0.0)
        weight[TO_THE_LEFT + side] = (
            assumed.keeping_factor * holds + assumed.drifting_factor * drifts
        )


@leaf
def _binding(belief: float, step: int, assumed: Assumptions) -> float:
    return belief * ramp(belief, (0.5, assumed.sure_belief)) if step else belief
