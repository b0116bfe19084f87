"""Where a policy's risk and its cost come from, by obstacle and by cause."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.cost.headway import CAUSES
from ccssp_planner.planning.decision import RiskSource
from ccssp_planner.planning.lattice.product import Grid
from ccssp_planner.planning.lattice.terms import Terms
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.planning.risk.branching import mode_of
from ccssp_planner.planning.risk.obstacles import PERSISTS, STOPS
from ccssp_planner.planning.risk.threats import ITS_PATH, Threats, purpose_of
from ccssp_planner.planning.risk.unseen import UNSEEN
from ccssp_planner.planning.risk.weights import IN_COSTS, UNWATCHED
from ccssp_planner.prediction.evidence import CARRIES_ON, CHANGES_LEFT, CHANGES_RIGHT
from ccssp_planner.ssp.decomposition.flows import follow

MAX_SOURCES = 3
LEAST_RISK = 1e-9  # of a source that is reported
UNHARMED = 0  # the copy of a state that runs reach without a collision

# In words that follow the obstacle's name.
UNSEEN_WORDS = "stands in the lane"
TOO_NEAR = "is too near for the ego to stop in time"
IN_THE_WAY = "is in the way where its path joins the ego's"
RESPONDS_LATE = "responds too late from behind"
BY_HYPOTHESIS = {
    CHANGES_LEFT: "is really cutting in",
    CHANGES_RIGHT: "is really cutting in",
    CARRIES_ON: "carries on into the ego's path",
    PERSISTS: "goes on just as it is moving",
    STOPS: "keeps braking to a stop",
}


class Steps(NamedTuple):
    """[visit] the steps that a policy takes, by their layer."""

    mode: Indices
    layer: Indices
    start: Indices  # a node of the lattice
    end: Indices
    action: Indices
    flow: Floats  # the probability


def risk_sources(model: HighwayModel, policy: Indices, risk: float) -> tuple[RiskSource, ...]:
    """The largest shares of the policy's `risk`, each with what carries most of it."""
    by_cause, unseen = risk_shares(model, policy)
    around, bodies = model.surroundings, model.surroundings.obstacles.body
    by_body = np.append(np.bincount(bodies, by_cause.sum(axis=1), len(around.names)), unseen)
    by_body *= risk / by_body.sum()  # two collisions in one step count once
    sources = []
    for body in np.argsort(-by_body, kind="stable")[:MAX_SOURCES].tolist():
        if not (own := float(by_body[body])) >= LEAST_RISK:
            break
        if body == len(around.names):
            sources.append(RiskSource(UNSEEN, own, UNSEEN_WORDS))
        else:
            worst = int((by_cause * (bodies == body)[:, np.newaxis]).argmax())
            words = _words(model, *divmod(worst, by_cause.shape[1]))
            sources.append(RiskSource(around.names[body], own, words))
    return tuple(sources)


def risk_shares(model: HighwayModel, policy: Indices) -> tuple[Floats, float]:
    """The risk [obstacle, hazard], where the last is its path, and that from no obstacle."""
    steps, (_, _, _, _, lattice, grid) = _steps(model, policy, only_unharmed=True), model.choices
    clock = model.surroundings.clock
    shares = _risk_shares(
        model.threats, model.risks, grid, steps, len(model.drivers), clock.per_step * clock.tick
    )
    ends = model.unseen[lattice.parts[steps.start, 0]] + model.unseen[lattice.parts[steps.end, 0]]
    return shares, float(ends @ steps.flow / 2)


def cost_shares(model: HighwayModel, policy: Indices) -> dict[tuple[str, str], float]:
    """The policy's expected cost, by its term and by the vehicle that this is about, if any."""
    (_, _, _, _, lattice, grid), around = model.choices, model.surroundings
    visits = follow(model.graph, policy[np.newaxis])
    shares: dict[tuple[str, str], float] = defaultdict(float)
    for name, costs in model.own_costs.by_term(lattice, visits.action).items():
        shares[name, ""] = float(costs @ visits.flow)
    terms, weights = model.costs, model.threats.weights
    for mode, layer, _, end, action, flow in zip(*_steps(model, policy, False), strict=True):
        shares["risk", ""] += flow * model.prices[layer] * model.graph.risk[0, mode, action]
        block = grid.cell_start.searchsorted(grid.cell[end], side="right") - 1
        worst: dict[int, tuple[float, str]] = {}
        for term in np.flatnonzero(terms.block[: terms.kept[0]] == block):
            one, cause = terms.obstacle[term], terms.cause[term]
            own_mode = _mode_for(weights.driver[one], mode, len(model.drivers))
            value = terms.value[term, grid.cell[end] - grid.cell_start[block]]
            own = (
                value * weights.value[one, IN_COSTS, own_mode, layer],
                around.names[around.obstacles.body[one]],
            )
            worst[cause] = max(worst.get(cause, own), own)
        for cause, (cost, name) in worst.items():
            shares[CAUSES[cause], name] += flow * cost
    return {key: cost for key, cost in shares.items() if cost}


def _steps(model: HighwayModel, policy: Indices, only_unharmed: bool) -> Steps:
    visits, lattice = follow(model.graph, policy[np.newaxis]), model.choices.lattice
    kept = visits.action < len(lattice.successor)
    if only_unharmed:
        kept &= visits.copy == UNHARMED
    start, action = visits.node[kept], visits.action[kept]
    layer = lattice.layer_start.searchsorted(start, side="right").astype(np.int32) - np.int32(1)
    end = lattice.layer_start[layer + 1] + lattice.successor[action]
    return Steps(visits.mode[kept], layer, start, end, action, visits.flow[kept])


def _words(model: HighwayModel, obstacle: int, cause: int) -> str:
    if cause < len(model.hazard_words):
        return model.hazard_words[cause]
    bodies, obstacles = model.surroundings.bodies, model.surroundings.obstacles
    body, d = obstacles.body[obstacle], model.choices.states.courses[0, 0, 0]
    if bodies.s[body] < -bodies.half_length[body]:
        return RESPONDS_LATE
    usual = TOO_NEAR if abs(bodies.d[body] - d) < bodies.half_width[body] else IN_THE_WAY
    return BY_HYPOTHESIS.get(obstacles.hypothesis[obstacle], usual)


@kernel
def _mode_for(driver: int, joint_mode: int, drivers: int) -> int:
    return 0 if driver == UNWATCHED else mode_of(driver, joint_mode, drivers)


@kernel
def _risk_shares(
    threats: Threats, terms: Terms, grid: Grid, steps: Steps, drivers: int, step: float
) -> Floats:
    """As tables.py adds them up, but that each obstacle's path is charged for its own rise."""
    count, layers = len(threats.obstacles.body), len(grid.node_start) - 1
    shares, rises = np.zeros((count, len(threats.hazards.side) + 1)), np.zeros((count, layers))
    first_step = np.searchsorted(steps.layer, np.arange(-1, layers + 1))
    for term in range(terms.kept[0]):
        one, cause, block = terms.obstacle[term], terms.cause[term], terms.block[term]
        weights = threats.weights.value[one, purpose_of(cause, threats.hazards.side)]
        layer = grid.layer[block]
        for visit in range(first_step[layer], first_step[layer + 2]):
            is_start = steps.layer[visit] == layer
            cell = grid.cell[steps.start[visit] if is_start else steps.end[visit]]
            if grid.cell_start[block] <= cell < grid.cell_start[block + 1]:
                mode = _mode_for(threats.weights.driver[one], steps.mode[visit], drivers)
                value = terms.value[term, cell - grid.cell_start[block]]
                value *= steps.flow[visit] * weights[mode, steps.layer[visit]]
                if cause == ITS_PATH:
                    rises[one, steps.layer[visit]] += -value if is_start else value
                else:
                    shares[one, cause] += value * step / 2
    for one in range(count):
        shares[one, -1] = np.maximum(rises[one], 0.0).sum()
    return shares
