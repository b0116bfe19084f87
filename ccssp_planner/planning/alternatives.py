"""What each manoeuvre would have cost and risked, and which vehicles the risk comes from."""

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.planning.choice import Choice
from ccssp_planner.planning.decision import Alternative, Maneuver, RiskSource
from ccssp_planner.planning.explanation import ACROSS, maneuver_of, risk_by_obstacle
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.ssp.evaluation import first_action_totals
from ccssp_planner.ssp.pricing import cheapest_choice, follow

MAX_SOURCES = 3
LEAST_RISK = 1e-6  # of a source that is reported


def alternatives(
    model: HighwayModel, allowed: Flags, choice: Choice, signal: int
) -> tuple[Alternative, ...]:
    """Each manoeuvre that is open now, followed by a cheapest policy, whatever its risk.

    A lane change that must be signalled first starts as soon as that allows. `signal` is the side
    that the decision signals to.
    """
    shifts, shift = model.shifts, model.lattice.shift
    first = slice(len(choice.first_totals))
    commands, sides = model.moves.command[model.lattice.move[first]], shifts.side[shift[first]]
    totals = choice.first_totals
    if signal and not sides[choice.action]:  # the other manoeuvres are those that keep the lane
        totals = first_action_totals(
            model.graph, _cheapest(model, allowed & ~shifts.starts[shift])[1][0]
        )
    found: dict[Maneuver, Floats] = {}
    for action in sorted(np.flatnonzero(allowed[0, first]), key=lambda action: -totals[action, 0]):
        found[maneuver_of(commands[action], sides[action])] = totals[action]
    for side, maneuver in ACROSS.items():
        starts = shifts.starts & (shifts.side == side) & (shifts.lane == shifts.lane[0] + side)
        if maneuver not in found and side != signal and starts.any() and not shifts.side[0]:
            waiting = model.lattice.action_start[
                model.lattice.layer_start[shifts.first_layer[starts].min()]
            ]
            stays = shifts.at_home[shift] & (np.arange(len(shift)) >= waiting)
            cost, policy = _cheapest(model, allowed & (~stays & (starts | ~shifts.starts)[shift]))
            if cost < np.inf:
                found[maneuver] = follow(model.graph, policy).totals
    found[maneuver_of(commands[choice.action], signal)] = choice.first_totals[choice.action]
    return tuple(
        Alternative(maneuver, float(found[maneuver][0]), min(float(found[maneuver][1]), 1.0))
        for maneuver in Maneuver
        if maneuver in found
    )


def _cheapest(model: HighwayModel, allowed: Flags) -> tuple[float, Indices]:
    return cheapest_choice(model.graph, allowed, 1.0, np.zeros(len(model.graph.bounds)))


def risk_sources(model: HighwayModel, choice: Choice) -> tuple[RiskSource, ...]:
    if choice.risk < LEAST_RISK:
        return ()
    expected = risk_by_obstacle(model, choice.policy)
    shares = expected * choice.risk / expected.sum()
    return tuple(
        RiskSource(model.surroundings.names[index], float(shares[index]))
        for index in np.argsort(-shares, kind="stable")[:MAX_SOURCES]
        if shares[index] >= LEAST_RISK
    )
