"""Which obstacles a policy's risk comes from, and through which surprise."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.planning.decision import RiskSource
from ccssp_planner.planning.lattice.longitudinal import Moves
from ccssp_planner.planning.lattice.response import Nodes
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.planning.risk import terms
from ccssp_planner.planning.risk.across import Views
from ccssp_planner.planning.risk.along import terms_along
from ccssp_planner.planning.risk.branching import MODES, row_of
from ccssp_planner.planning.risk.encounter import step_of
from ccssp_planner.planning.risk.obstacles import Obstacles
from ccssp_planner.planning.risk.terms import RISKS, TERMS, Settings
from ccssp_planner.ssp.decomposition.flows import Column, follow

MAX_SOURCES = 3
LEAST_RISK = 1e-9  # of a source that is reported
UNHARMED = 0  # the copy of a state that runs reach without a collision
UNWATCHED = 0  # the row of the obstacles that the policy does not branch on

UNSEEN, UNSEEN_SURPRISE = "beyond the sensors' range", "stands in the lane"
STEPS_OUT = "steps into the lane"
SURPRISES = {  # each term of the risk, in words that follow the obstacle's name
    terms.MEETS: "is in the way where its path joins the ego's",
    terms.CLOSES: "is too near for the ego to stop in time",
    terms.LEADER_BRAKES: "brakes hard without warning",
    terms.CUTS_IN: "cuts in without warning",
    terms.MAY_BE_CUTTING_IN: "is really cutting in",
    terms.FOLLOWER_CUT_OFF: "responds too late when the ego moves in ahead",
    terms.FOLLOWER_LATE: "responds too late from behind",
    terms.KEEPS_BRAKING: "keeps braking to a stop",
    terms.ESCAPE_FAILS: "is hit although the ego swerves",
}


class Taken(NamedTuple):
    """The few actions that a policy ever takes, in the lattice's order."""

    action: Indices
    flow: Floats  # [row, action] the probability of taking it unharmed, in that row's modes


class Shares(NamedTuple):
    """The probability of each kind of collision, in the step of the first one."""

    by_term: Floats  # [obstacle, term]
    unseen: float  # with something beyond the sensors' range

    def by_obstacle(self) -> Floats:
        """One more entry at the end is for what is unseen."""
        return np.append(self.by_term.sum(axis=1), self.unseen)


def risk_sources(model: HighwayModel, policy: Indices, risk: float) -> tuple[RiskSource, ...]:
    """The largest shares of the policy's `risk`, each with the surprise that carries most of it."""
    if risk < LEAST_RISK:
        return ()
    shares, names = risk_shares(model, policy), model.surroundings.names
    by_obstacle = shares.by_obstacle()
    by_obstacle *= risk / (by_obstacle.sum() or 1.0)  # two collisions in one step count once
    sources = []
    for obstacle in np.argsort(-by_obstacle, kind="stable")[:MAX_SOURCES].tolist():
        own = float(by_obstacle[obstacle])
        if own < LEAST_RISK:
            break
        if obstacle < len(names):
            term = int(shares.by_term[obstacle].argmax())
            is_on_foot = model.surroundings.obstacles.steps_out[obstacle] > 0
            surprise = STEPS_OUT if is_on_foot and term == terms.CUTS_IN else SURPRISES[term]
            sources.append(RiskSource(names[obstacle], own, surprise))
        else:
            sources.append(RiskSource(UNSEEN, own, UNSEEN_SURPRISE))
    return tuple(sources)


def risk_by_obstacle(model: HighwayModel, policy: Indices) -> Floats:
    """[obstacle] the probability of hitting it in the step of the first collision.

    One more entry at the end is for what is beyond the sensors' range.
    """
    return risk_shares(model, policy).by_obstacle()


def risk_shares(model: HighwayModel, policy: Indices) -> Shares:
    """The model keeps only sums, so the terms are worked out again for the actions taken."""
    lattice, visits = model.lattice, follow(model.graph, policy[np.newaxis])
    taken = _taken(visits, len(lattice.move), len(model.drivers))
    by_term = _risk_by_term(
        model.surroundings.obstacles,
        model.views,
        model.weights,
        taken.flow,
        lattice.shift[taken.action],
        *_lattice_of(model, taken.action),
        model.settings,
    )
    by_owner = np.zeros_like(by_term)
    np.add.at(by_owner, model.surroundings.obstacles.owner, by_term)
    unseen = model.unseen[lattice.move[taken.action]] @ taken.flow[UNWATCHED]
    return Shares(by_owner, float(unseen))


@kernel
def _taken(visits: Column, actions: int, drivers: int) -> Taken:
    place, taken = np.zeros(actions, np.int32), np.empty(len(visits.action), np.int32)
    count = 0
    for action in visits.action:
        place[action] = 1
    for action in range(actions):
        if place[action]:
            place[action], taken[count], count = count, action, count + 1
    flow = np.zeros((1 + MODES * drivers, count))
    for visit, mode in enumerate(visits.mode):
        if visits.copy[visit] == UNHARMED:
            column, share = place[visits.action[visit]], visits.flow[visit]
            flow[UNWATCHED, column] += share
            for driver in range(drivers):
                flow[row_of(driver, mode, drivers), column] += share
    return Taken(taken[:count], flow)


def _lattice_of(model: HighwayModel, actions: Indices) -> tuple[Moves, Nodes]:
    """One move for each of these actions, between two nodes of its own."""
    lattice, own = model.lattice, np.arange(len(actions), dtype=np.int32)
    move = lattice.move[actions]
    ends = np.concatenate([model.moves.node[move], model.moves.next_node[move]])
    moves = model.moves._replace(
        layer_start=actions.searchsorted(lattice.action_start[lattice.layer_start]).astype(
            np.int32
        ),
        node=own,
        next_node=own + np.int32(len(own)),
        acceleration=model.moves.acceleration[move],
    )
    return moves, Nodes._make(column[ends] for column in model.nodes)


@kernel
def _risk_by_term(
    obstacles: Obstacles,
    views: Views,
    weights: Floats,
    flow: Floats,
    shifts: Indices,
    moves: Moves,
    nodes: Nodes,
    settings: Settings,
) -> Floats:
    """[obstacle, term]. As in hazard.py, a term is a weight across times a part along the road."""
    risk, wanted = np.zeros((len(obstacles.position), RISKS)), np.zeros(TERMS, np.bool_)
    for layer in range(len(moves.layer_start) - 2):  # the time after the horizon has no risk
        first, end = moves.layer_start[layer], moves.layer_start[layer + 1]
        if first == end:
            continue
        step, along = step_of(moves, nodes, layer), np.empty((TERMS, end - first))
        for view, obstacle in enumerate(views.obstacle):
            across, own_flow = weights[view, layer], flow[views.row[view], first:end]
            if _mark_weighted(across, shifts[first:end], wanted):
                terms_along(obstacles, obstacle, step, settings, wanted, along)
                _add_terms(across, along, shifts[first:end], own_flow, wanted, risk[obstacle])
    return risk


@leaf
def _mark_weighted(across: Floats, shifts: Indices, wanted: Flags) -> bool:
    """Mark the terms that have a weight across[shift, term], and say whether any has."""
    found = False
    for term in range(RISKS):
        wanted[term] = False
        for shift in shifts:
            if across[shift, term] > 0:
                wanted[term] = found = True
                break
    return found


@leaf
def _add_terms(
    across: Floats, along: Floats, shifts: Indices, flow: Floats, wanted: Flags, risk: Floats
) -> None:
    """Add to risk[term]. Terms that sum to more than a certain collision share that one."""
    for move, shift in enumerate(shifts):
        total = 0.0
        for term in range(RISKS):
            if wanted[term]:
                total += across[shift, term] * along[term, move]
        share = flow[move] / max(total, 1.0)
        for term in range(RISKS):
            if wanted[term]:
                risk[term] += share * across[shift, term] * along[term, move]
