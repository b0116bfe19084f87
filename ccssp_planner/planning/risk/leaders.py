"""The terms for what is in the ego's path ahead.

The ego *has failed* once even full braking could no longer keep it behind the obstacle. A step is
charged for coming into that state, not for being in it, so that nothing is counted twice.
"""

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.planning.lattice.longitudinal import Moves
from ccssp_planner.planning.lattice.response import Nodes
from ccssp_planner.planning.risk import terms
from ccssp_planner.planning.risk.encounter import Other, Step
from ccssp_planner.planning.risk.escape import NEVER, chance, needed_gap
from ccssp_planner.planning.risk.obstacles import Obstacles
from ccssp_planner.planning.risk.terms import Settings
from ccssp_planner.prediction.surprises import SHED, SLOW

HARMLESS = 1e-5  # as the chance that a class of braking is too much


@leaf
def not_clear(other: Other, nodes: Nodes, braking: float, is_now: bool, found: Floats) -> None:
    """[node] that the obstacle is not far enough ahead for the ego to stop behind it."""
    for node, speed in enumerate(nodes.driven_speed):
        gap = other.position - nodes.driven_position[node] - other.reach
        ramp = nodes.ramp[node]
        most = (speed - min(other.down_to, 0.0)) * (ramp + speed / braking)
        if not is_now and -NEVER * other.wander < gap < most + NEVER * other.wander:
            gap -= needed_gap(speed, ramp, braking, other.speed, other.slows_at, other.down_to)
        found[node] = chance(-gap, other.wander)


@leaf
def failing(before: Other, after: Other, step: Step, settings: Settings, out: Floats) -> None:
    """MEETS and CLOSES. Where the ego is now, only touching counts: the move settles the rest."""
    at_start, at_end, failed = step.work[0], step.work[1], step.work[2]
    not_clear(before, step.starts, settings.full_braking, step.layer == 0, at_start)
    not_clear(after, step.ends, settings.full_braking, False, at_end)
    for node, position in enumerate(step.starts.driven_position):
        clear_behind = chance(position - before.position - before.reach, before.wander)
        failed[node] = max(at_start[node] - clear_behind, 0.0)
    for move in range(len(step.origin)):
        origin, target = np.uint32(step.origin[move]), np.uint32(step.target[move])
        out[terms.MEETS, move] = failed[origin]
        if step.layer:
            comes_to = max(at_end[target] - at_start[origin], 0.0)
            out[terms.CLOSES, move] = comes_to / max(1.0 - failed[origin], 1e-9)
        else:
            too_near = max(at_end[target], _touches_midway(before, after, step, move, settings))
            out[terms.CLOSES, move] = max(too_near - at_start[origin], 0.0)


@leaf
def _touches_midway(
    before: Other, after: Other, step: Step, move: int, settings: Settings
) -> float:
    """That a first move runs into the obstacle, although it has dropped back again by its end."""
    end = step.target[move]
    closing = step.starts.driven_speed[0] - before.speed
    opening = after.speed - step.ends.driven_speed[end]
    if closing <= 0 or opening <= 0:
        return 0.0
    on_average = (closing + opening) / (settings.step + settings.reaction_time)  # [m/s^2]
    regained = opening**2 / (2 * max(-step.acceleration[move], on_average))
    gap = after.position - step.ends.driven_position[end] - after.reach
    return chance(regained - gap, after.wander)


@leaf
def leader_brakes(other: Other, nodes: Nodes, settings: Settings, found: Floats) -> None:
    """[node] the rate of each class of braking, times the chance that it is too much."""
    classes, braking = settings.brakings, settings.full_braking
    moving = min(max(other.speed / SLOW, 0.0), 1.0)
    for node, speed in enumerate(nodes.driven_speed):
        gap = other.position - nodes.driven_position[node] - other.reach
        delay = terms.NOTICES_BRAKING + settings.latency + nodes.ramp[node]
        found[node], kind = 0.0, len(classes) - 1 if gap >= 0 and moving else -1
        while kind >= 0:  # the worst first, so that the harmless ones can be passed over
            rate, hardness, shed = classes[kind, 0], classes[kind, 1], classes[kind, 2]
            needed = needed_gap(
                speed, delay, braking, other.speed, hardness, other.speed * (1 - shed)
            )
            spread = np.sqrt(other.wander**2 + (terms.SEVERITY_SPREAD * needed) ** 2)
            too_much = chance(needed - gap, spread)
            found[node] += moving * settings.step * rate * too_much
            if too_much > HARMLESS:
                kind -= 1
            elif shed == SHED[-1]:
                break
            else:
                kind -= 1 + kind % len(SHED)


@leaf
def if_it_stops(obstacles: Obstacles, one: int, after: Other, settings: Settings) -> Other:
    """At the end of the first step."""
    speed, rate = max(obstacles.speed[one, 0], 0.0), obstacles.stops_at[one]
    seconds = min(settings.step + settings.reaction_time, speed / rate)
    position = obstacles.position[one, 0] + seconds * (speed - rate * seconds / 2)
    return Other(position, speed - rate * seconds, rate, 0.0, after.wander, after.reach)


@kernel
def beyond_sight(
    moves: Moves, nodes: Nodes, rate: float, sight: float, settings: Settings
) -> Floats:
    """[move] that something at rest comes into `sight` too late. `rate` is for each metre."""
    found = np.zeros(len(moves.node))
    for move, node in enumerate(moves.next_node):
        speed = nodes.driven_speed[node]
        stopping = speed * (
            settings.latency + nodes.ramp[node] + speed / (2 * settings.full_braking)
        )
        driven = max(nodes.position[node] - nodes.position[moves.node[move]], 0.0)
        found[move] = min(rate * driven, 1.0) * chance(stopping - sight, terms.RANGE_SPREAD * sight)
    return found
