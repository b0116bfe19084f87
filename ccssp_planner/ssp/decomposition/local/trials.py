"""Strong branching: try the disputes that promise most, and split on the one that gives most."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.ssp.decomposition.local.bounding import Goal, Relaxed, Tables, relax
from ccssp_planner.ssp.decomposition.local.cone import Network, cone_above
from ccssp_planner.ssp.decomposition.local.disputes import weigh_disputes
from ccssp_planner.ssp.decomposition.local.ladder import Rungs
from ccssp_planner.ssp.decomposition.local.streams import contested_states

# These steer the search, and no proof rests on them. They are tuned on the paper's grid.
LEAST_FLOWS = (1e-3, 1e-5)  # a dispute needs more; the second holds where the first finds none
MOST_TRIALS = 4
GOOD_ENOUGH = 0.7  # a trial that gives this share of the next one's promise ends the trials
LEAST_GAIN = 1e-3  # a share of the room, so that a split which helps on one side only still counts
STAKE_GAINED = 0.4  # the share of a dispute's stake that a split is expected to gain
MISS_LOST = 0.3  # the share of the priced miss of the limit that polishing is expected to lose
HOPE = 1.5  # an untried dispute is credited with this many times its estimate
HOPE_WEIGHT = 0.5  # in trials
FADING = 0.7  # the weight that an action's earlier trials keep at each new one
NO_SPLIT = -1


class Restrictions(NamedTuple):
    """[restriction]"""

    node: Indices
    action: Indices
    required: Flags


class Experience(NamedTuple):
    """What the branches so far have shown."""

    busy: Flags  # [node] whether a relaxed solution has sent a notable flow there
    delivered: Floats  # [action] each trial's score over its estimate, summed with fading
    trials: Floats  # [action] counted with fading


class Split(NamedTuple):
    """A branch, and its two halves: with `action` forbidden in `node`, and with it required."""

    whole: Relaxed
    likely_value: float  # of a real policy made from the whole's relaxed solution
    node: int  # or NO_SPLIT, if the branch is settled or has no dispute
    action: int
    forbidden: Relaxed
    required: Relaxed


def no_experience(network: Network) -> Experience:
    nodes, actions = len(network.action_start) - 1, len(network.value)
    return Experience(np.zeros(nodes, dtype=np.bool_), np.zeros(actions), np.zeros(actions))


@kernel
def best_split(
    network: Network,
    rungs: Rungs,
    usable: Flags,
    restrictions: Restrictions,
    price: float,
    goal: Goal,
    tables: Tables,
    experience: Experience,
) -> Split:
    """Bound the branch that has these restrictions, and split it unless that settles it."""
    allowed, tips = usable.copy(), np.empty(len(restrictions.node) + 1, dtype=np.int32)
    for index, node in enumerate(restrictions.node):
        _restrict(network, allowed, node, restrictions.action[index], restrictions.required[index])
        tips[index] = node
    cone = cone_above(network, restrictions.node, experience.busy)
    # For a literal True, numba would compile `relax` a second time.
    whole = relax(network, rungs, cone, allowed, price, goal, tables, np.bool_(True))
    best, best_score = Split(whole, np.inf, NO_SPLIT, NO_SPLIT, whole, whole), 0.0
    room = goal.cutoff - whole.bound
    if room <= 0:
        return best

    for least_flow in LEAST_FLOWS:
        contested = contested_states(
            network, rungs, cone, whole, tables, least_flow, experience.busy
        )
        if len(contested.node):
            break
    disputes = weigh_disputes(network, rungs, cone, allowed, whole.latest_price, tables, contested)
    likely_value = whole.bound + MISS_LOST * whole.miss * whole.price
    estimates, promises = np.empty(len(contested.node)), np.empty(len(contested.node))
    for index, action in enumerate(contested.favourite):
        likely_value += disputes.loss_if_required[index]
        estimate = _score(disputes.loss_if_forbidden[index], disputes.loss_if_required[index], room)
        estimates[index] = estimate + STAKE_GAINED * min(disputes.stake[index], room)
        delivered = experience.delivered[action] + HOPE * HOPE_WEIGHT
        promises[index] = estimates[index] * delivered / (experience.trials[action] + HOPE_WEIGHT)

    for _ in range(min(len(promises), MOST_TRIALS)):
        index = int(promises.argmax())
        if best_score > GOOD_ENOUGH * promises[index]:
            break
        promises[index] = -1.0
        node = np.int64(contested.node[index]).item()
        action = np.int64(contested.favourite[index]).item()
        tips[-1] = node
        wider = cone if cone.holds[node] else cone_above(network, tips, experience.busy)
        # Where the copies disagree and little risk is at stake, the price will hardly move.
        reprice = disputes.stake[index] >= min(
            disputes.loss_if_forbidden[index], disputes.loss_if_required[index], room
        )
        half = allowed.copy()
        half[action] = False
        forbidden = relax(network, rungs, wider, half, whole.price, goal, tables, reprice)
        _restrict(network, half, node, action, True)
        required = relax(network, rungs, wider, half, whole.price, goal, tables, reprice)

        score = _score(forbidden.bound - whole.bound, required.bound - whole.bound, room)
        delivered = score / estimates[index]
        experience.delivered[action] = FADING * experience.delivered[action] + delivered
        experience.trials[action] = FADING * experience.trials[action] + 1
        if score > best_score:
            best = Split(whole, likely_value, node, action, forbidden, required)
            best_score = score
    return best


@leaf
def _score(one_gain: float, other_gain: float, room: float) -> float:
    """The geometric mean, since a split shrinks the tree only if the bound rises in both halves."""
    one = min(max(one_gain / room, LEAST_GAIN), 1.0)
    other = min(max(other_gain / room, LEAST_GAIN), 1.0)
    return room * np.sqrt(one * other)


@leaf
def _restrict(network: Network, allowed: Flags, node: int, action: int, required: bool) -> None:
    if required:
        for other in range(network.action_start[node], network.action_start[node + 1]):
            allowed[other] = False
    allowed[action] = required
