"""The terms for a driver beside the ego's path, who may move into it."""

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import leaf
from ccssp_planner.planning.lattice.response import Nodes
from ccssp_planner.planning.risk import terms
from ccssp_planner.planning.risk.encounter import Other
from ccssp_planner.planning.risk.escape import chance
from ccssp_planner.planning.risk.terms import Settings
from ccssp_planner.prediction.surprises import SLOW


@leaf
def cuts_in(
    other: Other,
    arrives_in: float,
    steps_out: float,
    nodes: Nodes,
    settings: Settings,
    found: Floats,
) -> None:
    """[node] the rate at which a driver there sets off, times the chance of being caught.

    Someone on foot `steps_out` at a rate of their own.
    """
    slowness = min(max(1.5 - other.speed / SLOW, 0.0), 1.0)
    critical = slowness * settings.pull_out_rate + (1 - slowness) * settings.critical_gap_rate
    sideswipe = settings.sideswipe_rate
    if steps_out > 0:
        critical, sideswipe = steps_out, min(sideswipe, steps_out)
    for node, speed in enumerate(nodes.driven_speed):
        ahead, closing = other.position - nodes.driven_position[node], speed - other.speed
        delay = terms.NOTICES_CUT_IN + settings.latency + nodes.ramp[node]
        room = max(closing, 0.0) * (delay + closing / (2 * settings.full_braking))
        spread = np.sqrt(other.wander**2 + (terms.TIMING_SPREAD * closing) ** 2)
        found[node] = _is_caught(ahead, closing, arrives_in, room, other, spread)
        if found[node]:
            is_ahead = chance(ahead - other.reach, spread)
            rate = is_ahead * critical + (1 - is_ahead) * sideswipe
            found[node] *= settings.step * rate


@leaf
def is_cutting_in(
    other: Other, arrives_in: float, nodes: Nodes, settings: Settings, found: Floats
) -> None:
    """[node] that the ego is caught, if the driver turns out by then to be coming."""
    for node, speed in enumerate(nodes.driven_speed):
        ahead, closing = other.position - nodes.driven_position[node], speed - other.speed
        room = max(closing, 0.0) * (nodes.ramp[node] + closing / (2 * settings.full_braking))
        spread = np.sqrt(other.wander**2 + (terms.TIMING_SPREAD * closing) ** 2)
        found[node] = _is_caught(ahead, closing, arrives_in, room, other, spread)


@leaf
def _is_caught(
    ahead: float, closing: float, arrives_in: float, room: float, other: Other, spread: float
) -> float:
    """That the ego is neither past a driver when they arrive in its path, nor `room` behind."""
    then = ahead - closing * arrives_in
    not_past = chance(then + other.reach, spread)
    clear = (
        chance(max(ahead - room, then) - other.reach, spread)
        if closing < 0
        else chance(ahead - room - other.reach, spread)
    )
    return max(not_past - clear, 0.0)
