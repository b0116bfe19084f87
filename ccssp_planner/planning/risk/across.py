"""Each term's part across the road: how surely it applies, from where the two are sideways."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.planning.lattice.lateral import Shifts
from ccssp_planner.planning.risk import terms
from ccssp_planner.planning.risk.escape import chance
from ccssp_planner.planning.risk.obstacles import STAYING, Obstacles
from ccssp_planner.prediction.intention import CHANGED, CHANGING, DEVIATING

# The fitted rates of cutting in are over all drivers. One who drifts is far likelier to.
WHILE_KEEPING, WHILE_DEVIATING = 0.7, 6.0
LATER_CHANGE_COSTS = 0.2  # of one that is under way, since that driver will pick a gap
NEGLIGIBLE = 1e-7  # of a weight in the risk
NEGLIGIBLE_COST = 2e-3  # of one in the costs


class Views(NamedTuple):
    """Obstacles under assumptions about their drivers, each adding to one row of a result."""

    obstacle: Indices  # views of one obstacle are adjacent
    row: Indices  # 0 for the drivers that the policy does not watch
    state: Floats  # [view, step, state] the assumed probabilities


class EgoPaths(NamedTuple):
    """The columns of Shifts that matter here, and which of them one layer uses."""

    used: NDArray[np.intp]
    swept: Floats
    held: Floats
    goal: Floats
    side: Indices
    at_home: Flags
    escape: Indices


class Body(NamedTuple):
    reach: float  # [m] between the centres when the sides touch
    sway: float  # [m] standard deviation of the room between them


@kernel
def contact(low: float, high: float, one: float, other: float, body: Body) -> float:
    """How surely the ego, between low and high, touches an obstacle between one and other."""
    clearance = max(min(one, other) - high, low - max(one, other)) - body.reach
    return chance(-clearance, body.sway)


@kernel
def term_weights(
    obstacles: Obstacles, views: Views, shifts: Shifts, used: Flags, hits: Floats
) -> Floats:
    """[view, layer, shift, term], for the used[layer, shift].

    hits[escape, obstacle, path] is the chance that each escape hits it.
    """
    layers = views.state.shape[1]
    out = np.zeros((len(views.obstacle), layers, len(shifts.cost), terms.TERMS))
    for layer in range(layers):
        own = np.flatnonzero(used[layer])
        ego = EgoPaths(
            own, shifts.swept, shifts.held, shifts.goal, shifts.side, shifts.at_home, shifts.escape
        )
        right = min(shifts.swept[own, 0].min(), shifts.held[own, 0].min())
        left = max(shifts.swept[own, 1].max(), shifts.held[own, 1].max())
        for view, one in enumerate(views.obstacle):
            if not (obstacles.deferred_to[one] or _could_touch(obstacles, one, right, left)):
                continue
            weights, state = out[view, layer], views.state[view, layer]
            is_watched = views.row[view] > 0 and layer > 0
            staying = expected_to_stay = 1.0
            for side in range(2):
                moved = state[CHANGING[side]] + state[CHANGED[side]]
                overall = obstacles.state[one, layer, CHANGING[side]]
                overall += obstacles.state[one, layer, CHANGED[side]]
                coming = min(obstacles.committed[one, side] * moved / max(overall, 1e-300), moved)
                staying, expected_to_stay = staying - coming, expected_to_stay - moved
                if obstacles.able[one, side] and obstacles.takes[one, STAYING]:
                    _add_chances(obstacles, one, side, layer, ego, state, weights)
                if obstacles.takes[one, 1 + side]:
                    _add_path(obstacles, one, 1 + side, layer, ego, coming, coming, weights)
                    if layer == 0:
                        _add_escapes(obstacles, one, 1 + side, ego, coming, hits, weights)
                    if obstacles.able[one, side]:
                        _add_later_change(
                            obstacles, one, side, layer, ego, moved - coming, is_watched, weights
                        )
            if obstacles.takes[one, STAYING]:
                _add_path(obstacles, one, STAYING, layer, ego, staying, expected_to_stay, weights)
                if layer == 0:
                    _add_escapes(obstacles, one, STAYING, ego, staying, hits, weights)
            if obstacles.deferred_to[one]:
                _add_deference(obstacles, one, ego, weights)
            _finish(weights, own, obstacles.existence[one], layer == layers - 1)
    return out


@leaf
def _could_touch(obstacles: Obstacles, one: int, right: float, left: float) -> bool:
    paths, last = obstacles.lateral, obstacles.lateral.shape[2] - 1
    low = min(paths[one, STAYING, 0], paths[one, STAYING, last], obstacles.goal[one, 1])
    high = max(paths[one, STAYING, 0], paths[one, STAYING, last], obstacles.goal[one, 0])
    return contact(right, left, low, high, _body(obstacles, one)) > 0


@leaf
def _add_path(
    obstacles: Obstacles,
    one: int,
    path: int,
    layer: int,
    ego: EgoPaths,
    share: float,
    share_of_costs: float,
    weights: Floats,
) -> None:
    """For the obstacle on a path that the plan must reckon with: staying, or clearly changing."""
    if share < NEGLIGIBLE:
        return
    places, body = obstacles.lateral[one, path], _body(obstacles, one)
    earlier, now, later = (
        places[max(layer - 1, 0)],
        places[layer],
        places[min(layer + 1, len(places) - 1)],
    )
    following, stopping = obstacles.following[one], obstacles.stopping[one] if layer == 0 else 0.0
    for shift in ego.used:
        goal = ego.goal[shift]
        swept = contact(ego.swept[shift, 0], ego.swept[shift, 1], now, later, body)
        if swept < NEGLIGIBLE:
            continue
        held = contact(ego.held[shift, 0], ego.held[shift, 1], earlier, now, body)
        joining = max(swept - held, 0.0)
        # A follower is forecast as if the ego were not there, so it may seem to pass through it.
        still_following = min(following, swept)
        weights[shift, terms.MEETS] += share * (joining if layer else swept)
        weights[shift, terms.CLOSES] += share * (swept - still_following)
        weights[shift, terms.LEADER_BRAKES] += share * (swept - still_following)
        weights[shift, terms.KEEPS_BRAKING] += share * (swept - still_following) * stopping
        weights[shift, terms.FOLLOWER_CUT_OFF] += share * joining
        weights[shift, terms.FOLLOWER_LATE] += share * still_following
        if not (following > 0.5 and ego.at_home[shift]):
            in_goal = max(share_of_costs, 0.0) * contact(goal, goal, now, later, body)
            # The leader that it is leaving counts until it is clear: the car may never get there.
            is_leaving = ego.side[shift] != 0 and layer + 1 < len(places)
            left_behind = max(share_of_costs, 0.0) * held if is_leaving else 0.0
            weights[shift, terms.TAILGATING] += max(in_goal, left_behind)
            weights[shift, terms.CROWDING_FOLLOWER] += in_goal if ego.side[shift] else 0.0


@leaf
def _add_chances(
    obstacles: Obstacles,
    one: int,
    side: int,
    layer: int,
    ego: EgoPaths,
    state: Floats,
    weights: Floats,
) -> None:
    """For a driver beside the ego's path, who may yet move into it or may be doing so."""
    body, place = _body(obstacles, one), obstacles.lateral[one, STAYING, layer]
    target, committed = obstacles.goal[one, side], obstacles.committed[one]
    moved = state[CHANGING[side]] + state[CHANGED[side]]
    deviating = state[DEVIATING[side]]
    tempted = WHILE_KEEPING * (1 - deviating - moved) + WHILE_DEVIATING * deviating
    tempted *= (1 - committed[1 - side]) * obstacles.eagerness[one]
    suspected = obstacles.suspected[one, side] if layer == 0 else 0.0
    for shift in ego.used:
        low, high = ego.swept[shift, 0], ego.swept[shift, 1]
        would_be_in_path = contact(low, high, target, target, body)
        if would_be_in_path > 0:
            beside = would_be_in_path * (1 - contact(low, high, place, place, body))
            weights[shift, terms.CUTS_IN] += tempted * beside
            weights[shift, terms.MAY_BE_CUTTING_IN] += suspected * beside
            if contact(ego.goal[shift], ego.goal[shift], target, target, body) > 0.5:
                weights[shift, terms.IN_BLIND_SPOT] = round(beside)


@leaf
def _add_later_change(
    obstacles: Obstacles,
    one: int,
    side: int,
    layer: int,
    ego: EgoPaths,
    share: float,
    is_watched: bool,
    weights: Floats,
) -> None:
    """For an ordinary change, into a gap that will do. A policy that sees it must keep the gap."""
    body, target = _body(obstacles, one), obstacles.goal[one, side]
    state = obstacles.state[one]
    under_way = state[0, CHANGING[side]] / (
        state[layer, CHANGING[side]] + state[layer, CHANGED[side]] + 1e-300
    )
    costs = LATER_CHANGE_COSTS + (1 - LATER_CHANGE_COSTS) * min(under_way, 1.0)
    for shift in ego.used:
        goal = ego.goal[shift]
        in_goal = share * contact(goal, goal, target, target, body)
        weights[shift, terms.TAILGATING] += in_goal * (1.0 if ego.side[shift] else costs)
        weights[shift, terms.CROWDING_FOLLOWER] += in_goal if ego.side[shift] else 0.0
        if is_watched and obstacles.position[one, 0] > 0:
            weights[shift, terms.CLOSES] += in_goal


@leaf
def _add_escapes(
    obstacles: Obstacles,
    one: int,
    path: int,
    ego: EgoPaths,
    share: float,
    hits: Floats,
    weights: Floats,
) -> None:
    """An escape sweeps only the lane that it makes for. This is for what it passes on the way."""
    for shift in ego.used:
        escape = ego.escape[shift]
        if escape >= 0:
            is_behind = obstacles.following[one] > 0.5
            weights[shift, terms.FOLLOWER_LATE] += share * obstacles.following[one]
            weights[shift, terms.ESCAPE_FAILS] += (
                0.0 if is_behind else share * hits[escape, one, path]
            )


@leaf
def _add_deference(obstacles: Obstacles, one: int, ego: EgoPaths, weights: Floats) -> None:
    for shift in ego.used:
        if obstacles.deferred_from[one] < ego.goal[shift] < obstacles.deferred_up_to[one]:
            own = weights[shift, terms.TAILGATING]
            weights[shift, terms.TAILGATING] = max(own, obstacles.deferred_to[one])


@leaf
def _finish(weights: Floats, used: NDArray[np.intp], existence: float, is_last: bool) -> None:
    """The last layer stands for the time after the horizon, which has costs and no risk."""
    for shift in used:
        for term in range(terms.TERMS):
            weight = existence * weights[shift, term]
            counts = (
                weight >= NEGLIGIBLE and not is_last
                if term < terms.RISKS
                else weight >= NEGLIGIBLE_COST
            )
            weights[shift, term] = weight if counts else 0.0


@leaf
def _body(obstacles: Obstacles, one: int) -> Body:
    return Body(obstacles.reach_across[one], obstacles.sway[one])
