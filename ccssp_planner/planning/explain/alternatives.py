"""What each manoeuvre would have cost and risked."""

import numpy as np

from ccssp_planner.arrays import Flags, Floats
from ccssp_planner.planning.choice import Choice
from ccssp_planner.planning.decision import Alternative, Maneuver
from ccssp_planner.planning.explain.attribution import UNHARMED
from ccssp_planner.planning.explain.explanation import ACROSS, maneuver_of
from ccssp_planner.planning.lattice.lateral import CARRYING_ON
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.ssp.decomposition.flows import follow
from ccssp_planner.ssp.decomposition.pricing import Pass, cheapest_start
from ccssp_planner.ssp.evaluation import first_action_totals

COST, RISK = 0, 1  # among a policy's totals
FIRST_MODE = 0  # the only one that the first step can be in


def alternatives(
    model: HighwayModel, allowed: Flags, choice: Choice, signal: int, name: Maneuver
) -> tuple[Alternative, ...]:
    """Each manoeuvre that is open now, with what would follow it.

    A lane change that must be signalled first starts as soon as that allows. `signal` is the side
    that the decision signals to, and `name` its manoeuvre.
    """
    lat_actions, lat = model.choices.lat, model.choices.lattice.lat
    first = slice(len(choice.first_totals))
    commands = model.choices.lon.command[model.choices.lattice.lon[first]].tolist()
    sides = lat_actions.side[lat[first]].tolist()
    totals = choice.first_totals
    if signal and not sides[choice.action]:  # the other manoeuvres are those that keep the lane
        last = lat_actions.last_layer[lat_actions.starts].max(initial=0)
        kept = ~lat_actions.starts[lat[: _actions(model, last)]]
        keeping = _redone(model, choice, allowed, kept, last)
        totals = first_action_totals(model.graph, keeping.choice[UNHARMED])
    found: dict[Maneuver, Floats] = {}
    for action in (-totals[:, COST]).argsort(kind="stable").tolist():  # the cheapest comes last
        if allowed[FIRST_MODE, action]:
            found[maneuver_of(commands[action], sides[action])] = totals[action]
    is_changing = lat_actions.side[CARRYING_ON] != 0
    for side, maneuver in ACROSS.items():
        if maneuver not in found and side != signal and not is_changing:
            changing = _soonest_change(model, choice, allowed, side)
            if changing and changing.least < np.inf:
                found[maneuver] = follow(model.graph, changing.choice).totals
    found.pop(maneuver_of(commands[choice.action], signal), None)
    found[name] = choice.first_totals[choice.action]
    return tuple(
        Alternative(maneuver, float(found[maneuver][COST]), min(float(found[maneuver][RISK]), 1.0))
        for maneuver in Maneuver
        if maneuver in found
    )


def _soonest_change(model: HighwayModel, choice: Choice, allowed: Flags, side: int) -> Pass | None:
    lat_actions, lattice = model.choices.lat, model.choices.lattice
    next_lane = lat_actions.lane[CARRYING_ON] + side
    starts = lat_actions.starts & (lat_actions.side == side) & (lat_actions.lane == next_lane)
    if not starts.any():
        return None
    layer = lat_actions.first_layer[starts].min()
    lat = lattice.lat[: _actions(model, layer)]
    waits = ~lat_actions.starts[lat]
    waits[_actions(model, layer - 1) :] = False
    return _redone(model, choice, allowed, waits | starts[lat], layer)


def _actions(model: HighwayModel, last_layer: int) -> int:
    """How many there are, up to and including that layer."""
    return model.choices.lattice.action_start[model.choices.lattice.layer_start[last_layer + 1]]


def _redone(
    model: HighwayModel, choice: Choice, allowed: Flags, kept: Flags, last_layer: int
) -> Pass:
    """The cheapest policy that takes only kept[action] up to `last_layer`."""
    narrowed = allowed[:, : len(kept)] & kept
    return cheapest_start(model.graph, narrowed, int(last_layer) + 1, choice.unpriced)
