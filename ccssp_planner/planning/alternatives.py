"""What each manoeuvre would have cost and risked."""

import numpy as np

from ccssp_planner.arrays import Flags, Floats
from ccssp_planner.planning.choice import Choice
from ccssp_planner.planning.decision import Alternative, Maneuver
from ccssp_planner.planning.explanation import ACROSS, maneuver_of
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.ssp.evaluation import first_action_totals
from ccssp_planner.ssp.flows import follow
from ccssp_planner.ssp.pricing import Pass, cheapest_start


def alternatives(
    model: HighwayModel, allowed: Flags, choice: Choice, signal: int
) -> tuple[Alternative, ...]:
    """Each manoeuvre that is open now, with what would follow it.

    A lane change that must be signalled first starts as soon as that allows. `signal` is the side
    that the decision signals to.
    """
    shifts, shift = model.shifts, model.lattice.shift
    first = slice(len(choice.first_totals))
    commands, sides = model.moves.command[model.lattice.move[first]], shifts.side[shift[first]]
    totals = choice.first_totals
    if signal and not sides[choice.action]:  # the other manoeuvres are those that keep the lane
        keeping = _redone(
            model, choice, allowed & ~shifts.starts[shift], shifts.last_layer[shifts.starts].max()
        )
        totals = first_action_totals(model.graph, keeping.choice[0])
    found: dict[Maneuver, Floats] = {}
    for action in sorted(np.flatnonzero(allowed[0, first]), key=lambda action: -totals[action, 0]):
        found[maneuver_of(commands[action], sides[action])] = totals[action]
    for side, maneuver in ACROSS.items():
        if maneuver not in found and side != signal and not shifts.side[0]:
            changing = _soonest_change(model, choice, allowed, side)
            if changing and changing.least < np.inf:
                found[maneuver] = follow(model.graph, changing.choice).totals
    found[maneuver_of(commands[choice.action], signal)] = choice.first_totals[choice.action]
    return tuple(
        Alternative(maneuver, float(found[maneuver][0]), min(float(found[maneuver][1]), 1.0))
        for maneuver in Maneuver
        if maneuver in found
    )


def _soonest_change(model: HighwayModel, choice: Choice, allowed: Flags, side: int) -> Pass | None:
    shifts, lattice = model.shifts, model.lattice
    starts = shifts.starts & (shifts.side == side) & (shifts.lane == shifts.lane[0] + side)
    if not starts.any():
        return None
    layer = shifts.first_layer[starts].min()
    earlier = np.arange(len(lattice.shift)) < lattice.action_start[lattice.layer_start[layer]]
    waits = earlier & ~shifts.starts[lattice.shift]
    return _redone(model, choice, allowed & (waits | starts[lattice.shift]), layer)


def _redone(model: HighwayModel, choice: Choice, allowed: Flags, last_layer: int) -> Pass:
    return cheapest_start(model.graph, allowed, int(last_layer) + 1, choice.unpriced)
