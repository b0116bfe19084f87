"""Each term's part along the road: what a move risks and costs if an obstacle is in its path.

The ego *has failed* once even full braking could no longer keep it behind the obstacle. A step is
charged for coming into that state, not for being in it, so that nothing is counted twice.
"""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.planning.ego.longitudinal import Moves
from ccssp_planner.planning.ego.response import Nodes
from ccssp_planner.planning.risk import terms
from ccssp_planner.planning.risk.crowding import crowding_ahead, crowding_behind
from ccssp_planner.planning.risk.escape import NEVER, chance, needed_gap, too_late
from ccssp_planner.planning.risk.obstacles import Obstacles
from ccssp_planner.planning.risk.terms import FOLLOWER_BRAKING, Settings
from ccssp_planner.prediction.surprises import SHED, SLOW

HARMLESS = 1e-5  # as the chance that a class of braking is too much
PATIENT = 12.0  # [s] for a follower to respond in, which is as good as for ever


class Step(NamedTuple):
    """One layer's moves. Five or so share each end, so most of the work is done by node."""

    layer: int
    origin: Indices  # [move] in `starts`
    target: Indices  # [move] in `ends`
    acceleration: Floats  # [move]
    starts: Nodes
    ends: Nodes
    rearmost: float  # [m] of all the nodes, as planned or driven
    foremost: float
    fastest: float  # [m/s]
    work: Floats  # [row, node] room to work in, for one obstacle at a time


class Other(NamedTuple):
    """An obstacle at one layer's nodes, which are `reaction_time` later in truth."""

    position: float  # [m]
    speed: float  # [m/s]
    slows_at: float  # [m/s^2] as forecast
    down_to: float  # [m/s]
    wander: float  # [m]
    reach: float  # [m] between the centres when the bumpers touch


@kernel
def step_of(moves: Moves, nodes: Nodes, layer: int) -> Step:
    own = slice(moves.layer_start[layer], moves.layer_start[layer + 1])
    start, end = moves.node[own], moves.next_node[own]
    starts, ends = _spanning(nodes, start), _spanning(nodes, end)
    return Step(
        layer=layer,
        origin=start - start.min(),
        target=end - end.min(),
        acceleration=moves.acceleration[own],
        starts=starts,
        ends=ends,
        rearmost=min(
            starts.position.min(), starts.driven_position.min(), ends.driven_position.min()
        ),
        foremost=max(ends.position.max(), ends.driven_position.max()),
        fastest=max(ends.speed.max(), ends.driven_speed.max(), starts.driven_speed.max()),
        work=np.empty((3, max(len(starts.speed), len(ends.speed)))),
    )


@kernel
def _spanning(nodes: Nodes, used: Indices) -> Nodes:
    own = slice(used.min(), used.max() + 1)
    return Nodes(
        nodes.position[own],
        nodes.speed[own],
        nodes.driven_position[own],
        nodes.driven_speed[own],
        nodes.ramp[own],
    )


@leaf
def terms_along(
    obstacles: Obstacles, one: int, step: Step, settings: Settings, wanted: Flags, out: Floats
) -> None:
    """Fill in out[term, move] for the wanted[term], and unmark those that distance rules out."""
    last = obstacles.position.shape[1] - 1
    _rule_out(obstacles, one, step, settings, wanted)
    if wanted[terms.TAILGATING] or wanted[terms.CROWDING_FOLLOWER]:
        _crowding(obstacles, one, min(step.layer + 1, last), step, settings, out)
    if step.layer == last:  # the time after the horizon has only costs
        return
    before = _other(obstacles, one, step.layer, settings)
    after = _other(obstacles, one, step.layer + 1, settings)
    if wanted[terms.MEETS] or wanted[terms.CLOSES]:
        _failing(before, after, step, settings.full_braking, out)
    by_node = step.work[0]
    if wanted[terms.LEADER_BRAKES]:
        _leader_brakes(after, step.ends, settings, by_node)
        _spread_over_moves(by_node, step.target, out[terms.LEADER_BRAKES])
    if wanted[terms.KEEPS_BRAKING]:
        stopping = _if_it_stops(obstacles, one, after, settings)
        _not_clear(stopping, step.ends, settings.full_braking, False, by_node)
        _spread_over_moves(by_node, step.target, out[terms.KEEPS_BRAKING])
    if wanted[terms.CUTS_IN]:
        _cuts_in(after, obstacles.arrives_in[one], step.ends, settings, by_node)
        _spread_over_moves(by_node, step.target, out[terms.CUTS_IN])
    if wanted[terms.MAY_BE_CUTTING_IN]:
        arrives_in = max(obstacles.arriving_in[one] - settings.step - settings.reaction_time, 0.0)
        _is_cutting_in(after, arrives_in, step.ends, settings, by_node)
        _spread_over_moves(by_node, step.target, out[terms.MAY_BE_CUTTING_IN])
    if wanted[terms.FOLLOWER_CUT_OFF]:
        _follower_cut_off(obstacles, one, before, step, settings, out[terms.FOLLOWER_CUT_OFF])
    if wanted[terms.FOLLOWER_LATE]:
        _follower_late(obstacles, one, before, after, step, settings, out[terms.FOLLOWER_LATE])


@leaf
def _rule_out(
    obstacles: Obstacles, one: int, step: Step, settings: Settings, wanted: Flags
) -> None:
    """Only for speed: each of these would come out as 0."""
    layer, later = step.layer, min(step.layer + 1, obstacles.position.shape[1] - 1)
    first, second = obstacles.position[one, layer], obstacles.position[one, later]
    speeds = obstacles.speed[one, layer], obstacles.speed[one, later], obstacles.speed[one, -1]
    blur = obstacles.reach_along[one] + NEVER * obstacles.wander[one, later]
    blur += settings.reaction_time * max(abs(speeds[0]), abs(speeds[1]))
    if max(first, second) + blur < step.rearmost:
        wanted[terms.MEETS] = wanted[terms.CLOSES] = False
        wanted[terms.LEADER_BRAKES] = wanted[terms.TAILGATING] = False
    gap = min(first, second) - blur - step.foremost
    if gap > 0:
        wanted[terms.FOLLOWER_CUT_OFF] = wanted[terms.CROWDING_FOLLOWER] = False
        closing, unseen = max(step.fastest - min(speeds), 0.0), settings.latency + 1.0
        slowing = closing * (unseen + closing / settings.full_braking)
        if gap > slowing + NEVER * terms.TIMING_SPREAD * closing:
            wanted[terms.MEETS] = wanted[terms.CLOSES] = wanted[terms.CUTS_IN] = False


@leaf
def _other(obstacles: Obstacles, one: int, layer: int, settings: Settings) -> Other:
    speeds, late = obstacles.speed[one], settings.reaction_time if layer else 0.0
    first = min(layer, len(speeds) - 2)
    slows_at = max(speeds[first] - speeds[first + 1], 0.0) / settings.step
    down_to = speeds[layer]
    for later in speeds[layer:]:
        down_to = min(down_to, later)
    speed = max(speeds[layer] - slows_at * late, down_to)
    position = obstacles.position[one, layer] + (speeds[layer] + speed) / 2 * late
    wander, reach = obstacles.wander[one, layer], obstacles.reach_along[one]
    return Other(position, speed, slows_at, down_to, wander, reach)


@leaf
def _if_it_stops(obstacles: Obstacles, one: int, after: Other, settings: Settings) -> Other:
    """At the end of the first step."""
    speed, rate = max(obstacles.speed[one, 0], 0.0), obstacles.stops_at[one]
    seconds = min(settings.step + settings.reaction_time, speed / rate)
    position = obstacles.position[one, 0] + seconds * (speed - rate * seconds / 2)
    return Other(position, speed - rate * seconds, rate, 0.0, after.wander, after.reach)


@leaf
def _spread_over_moves(by_node: Floats, target: Indices, out: Floats) -> None:
    for move in range(len(out)):
        out[move] = by_node[np.uint32(target[move])]


@leaf
def _not_clear(other: Other, nodes: Nodes, braking: float, is_now: bool, found: Floats) -> None:
    """[node] that the obstacle is not far enough ahead for the ego to stop behind it."""
    for node, speed in enumerate(nodes.driven_speed):
        gap = other.position - nodes.driven_position[node] - other.reach
        ramp = nodes.ramp[node]
        most = (speed - min(other.down_to, 0.0)) * (ramp + speed / braking)
        if not is_now and -NEVER * other.wander < gap < most + NEVER * other.wander:
            gap -= needed_gap(speed, ramp, braking, other.speed, other.slows_at, other.down_to)
        found[node] = chance(-gap, other.wander)


@leaf
def _failing(before: Other, after: Other, step: Step, braking: float, out: Floats) -> None:
    """MEETS and CLOSES. Where the ego is now, only touching counts: the move settles the rest."""
    at_start, at_end, failed = step.work[0], step.work[1], step.work[2]
    _not_clear(before, step.starts, braking, step.layer == 0, at_start)
    _not_clear(after, step.ends, braking, False, at_end)
    for node, position in enumerate(step.starts.driven_position):
        clear_behind = chance(position - before.position - before.reach, before.wander)
        failed[node] = max(at_start[node] - clear_behind, 0.0)
    for move in range(len(step.origin)):
        origin, target = np.uint32(step.origin[move]), np.uint32(step.target[move])
        out[terms.MEETS, move] = failed[origin]
        comes_to = max(at_end[target] - at_start[origin], 0.0)
        out[terms.CLOSES, move] = (
            comes_to / max(1.0 - failed[origin], 1e-9) if step.layer else comes_to
        )


@leaf
def _leader_brakes(other: Other, nodes: Nodes, settings: Settings, found: Floats) -> None:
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


@leaf
def _cuts_in(
    other: Other, arrives_in: float, nodes: Nodes, settings: Settings, found: Floats
) -> None:
    """[node] the rate at which a driver there sets off, times the chance of being caught."""
    slowness = min(max(1.5 - other.speed / SLOW, 0.0), 1.0)
    critical = slowness * settings.pull_out_rate + (1 - slowness) * settings.critical_gap_rate
    for node, speed in enumerate(nodes.driven_speed):
        ahead, closing = other.position - nodes.driven_position[node], speed - other.speed
        delay = terms.NOTICES_CUT_IN + settings.latency + nodes.ramp[node]
        room = max(closing, 0.0) * (delay + closing / (2 * settings.full_braking))
        spread = np.sqrt(other.wander**2 + (terms.TIMING_SPREAD * closing) ** 2)
        found[node] = _is_caught(ahead, closing, arrives_in, room, other, spread)
        if found[node]:
            is_ahead = chance(ahead - other.reach, spread)
            rate = is_ahead * critical + (1 - is_ahead) * settings.sideswipe_rate
            found[node] *= settings.step * rate


@leaf
def _is_cutting_in(
    other: Other, arrives_in: float, nodes: Nodes, settings: Settings, found: Floats
) -> None:
    """[node] that the ego is caught, if the driver turns out by then to be coming."""
    for node, speed in enumerate(nodes.driven_speed):
        ahead, closing = other.position - nodes.driven_position[node], speed - other.speed
        room = max(closing, 0.0) * (nodes.ramp[node] + closing / (2 * settings.full_braking))
        spread = np.sqrt(other.wander**2 + (terms.TIMING_SPREAD * closing) ** 2)
        found[node] = _is_caught(ahead, closing, arrives_in, room, other, spread)


@leaf
def _spare(other: Other, position: float, speed: float) -> float:
    """[m] that a follower has left before it must brake in earnest."""
    closing = max(other.speed - speed, 0.0)
    return position - other.position - other.reach - closing**2 / (2 * FOLLOWER_BRAKING)


@leaf
def _follower_cut_off(
    obstacles: Obstacles, one: int, other: Other, step: Step, settings: Settings, out: Floats
) -> None:
    for move in range(len(out)):
        origin, target = np.uint32(step.origin[move]), np.uint32(step.target[move])
        position = step.starts.driven_position[origin]
        speed = (step.starts.driven_speed[origin] + step.ends.driven_speed[target]) / 2
        out[move] = 0.0
        if other.speed > speed and position > other.position:
            seconds = _spare(other, position, speed) / (other.speed - speed)
            if seconds < PATIENT:
                seconds += obstacles.forewarned[one]
                late = too_late(seconds, settings.response_time, obstacles.response_doubt[one])
                out[move] = late * chance(position - other.position - other.reach, other.wander)


@leaf
def _follower_late(
    obstacles: Obstacles,
    one: int,
    before: Other,
    after: Other,
    step: Step,
    settings: Settings,
    out: Floats,
) -> None:
    """Charged in the step in which a follower who drove on as forecast would run out of room."""
    first_gap = -obstacles.position[one, 0] - before.reach
    for move in range(len(out)):
        origin, target = np.uint32(step.origin[move]), np.uint32(step.target[move])
        first, last = step.starts.driven_speed[origin], step.ends.driven_speed[target]
        had = _spare(before, step.starts.driven_position[origin], first)
        has = _spare(after, step.ends.driven_position[target], last)
        out[move] = 0.0
        if (has > 0 and had > 0) or (had <= 0 and step.layer):
            continue
        share = had / (had - has) if had > 0 else 0.0
        late = settings.reaction_time * (1.0 if step.layer else share)
        time = settings.step * (step.layer + share) + late
        closing = max((1 - share) * (before.speed - first) + share * (after.speed - last), 0.1)
        # It has had cause to respond only since it began to gain on the ego.
        gained = first_gap - closing**2 / (2 * FOLLOWER_BRAKING)
        gaining_for = max(2 * gained / closing, closing / max(-step.acceleration[move], 0.5))
        seconds = min(time, gaining_for) + obstacles.forewarned[one] * min(time, 1.0)
        misses = too_late(seconds, settings.response_time, obstacles.response_doubt[one])
        out[move] = obstacles.unprepared[one] * misses


@leaf
def _crowding(
    obstacles: Obstacles, one: int, layer: int, step: Step, settings: Settings, out: Floats
) -> None:
    position, speed = obstacles.position[one, layer], obstacles.speed[one, layer]
    at_rest, is_last = settings.standstill_gap + obstacles.standoff[one], layer == step.layer
    ahead, behind = step.work[0], step.work[1]
    for node, own_speed in enumerate(step.ends.speed):
        apart = position - step.ends.position[node]
        gap = abs(apart) - obstacles.reach_along[one]
        ahead[node] = behind[node] = 0.0
        if apart > 0:
            ahead[node] = crowding_ahead(gap, at_rest, own_speed, speed, is_last, settings)
        else:
            behind[node] = crowding_behind(gap, at_rest, own_speed, speed, settings)
    _spread_over_moves(ahead, step.target, out[terms.TAILGATING])
    _spread_over_moves(behind, step.target, out[terms.CROWDING_FOLLOWER])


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
