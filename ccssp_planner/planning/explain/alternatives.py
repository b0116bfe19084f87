"""What each manoeuvre would have cost and risked."""

import numpy as np

from ccssp_planner.arrays import Flags, Floats
from ccssp_planner.planning.choice import Choice
from ccssp_planner.planning.decision import Alternative, Maneuver
from ccssp_planner.planning.explain.attribution import UNHARMED
from ccssp_planner.planning.explain.explanation import ACROSS, maneuver_of
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.ssp.decomposition.flows import follow
from ccssp_planner.ssp.decomposition.pricing import Pass, cheapest_start
from ccssp_planner.ssp.evaluation import first_action_totals

COST, RISK = 0, 1  # among a policy's totals
FIRST_MODE = 0  # the only one that the first step can be in
CARRYING_ON = 0  # the first shift, which starts nothing


def alternatives(
    model: HighwayModel, allowed: Flags, choice: Choice, signal: int
) -> tuple[Alternative, ...]:
    """Each manoeuvre that is open now, with what would follow it.

    A lane change that must be signalled first starts as soon as that allows. `signal` is the side
    that the decision signals to.
    """
    shifts, shift = model.shifts, model.lattice.shift
    first = slice(len(choice.first_totals))
    commands = model.moves.command[model.lattice.move[first]].tolist()
    sides = shifts.side[shift[first]].tolist()
    totals = choice.first_totals
    if signal and not sides[choice.action]:  # the other manoeuvres are those that keep the lane
        last = shifts.last_layer[shifts.starts].max(initial=0)
        kept = ~shifts.starts[shift[: _actions(model, last)]]
        keeping = _redone(model, choice, allowed, kept, last)
        totals = first_action_totals(model.graph, keeping.choice[UNHARMED])
    found: dict[Maneuver, Floats] = {}
    for action in (-totals[:, COST]).argsort(kind="stable").tolist():  # the cheapest comes last
        if allowed[FIRST_MODE, action]:
            found[maneuver_of(commands[action], sides[action])] = totals[action]
    is_changing = shifts.side[CARRYING_ON] != 0
    for side, maneuver in ACROSS.items():
        if maneuver not in found and side != signal and not is_changing:
            changing = _soonest_change(model, choice, allowed, side)
            if changing and changing.least < np.inf:
                found[maneuver] = follow(model.graph, changing.choice).totals
    found[maneuver_of(commands[choice.action], signal)] = choice.first_totals[choice.action]
    return tuple(
        Alternative(maneuver, float(found[maneuver][COST]), min(float(found[maneuver][RISK]), 1.0))
        for maneuver in Maneuver
        if maneuver in found
    )


def _soonest_change(model: HighwayModel, choice: Choice, allowed: Flags, side: int) -> Pass | None:
    shifts, lattice = model.shifts, model.lattice
    next_lane = shifts.lane[CARRYING_ON] + side
    starts = shifts.starts & (shifts.side == side) & (shifts.lane == next_lane)
    if not starts.any():
        return None
    layer = shifts.first_layer[starts].min()
    shift = lattice.shift[: _actions(model, layer)]
    waits = ~shifts.starts[shift]
    waits[_actions(model, layer - 1) :] = False
    return _redone(model, choice, allowed, waits | starts[shift], layer)


def _actions(model: HighwayModel, last_layer: int) -> int:
    """How many there are, up to and including that layer."""
    return model.lattice.action_start[model.lattice.layer_start[last_layer + 1]]


def _redone(
    model: HighwayModel, choice: Choice, allowed: Flags, kept: Flags, last_layer: int
) -> Pass:
    """The cheapest policy that takes only kept[action] up to `last_layer`."""
    narrowed = allowed[:, : len(kept)] & kept
    return cheapest_start(model.graph, narrowed, int(last_layer) + 1, choice.unpriced)
