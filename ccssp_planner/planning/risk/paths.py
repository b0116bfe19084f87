"""The terms for paths: the chance that the ego can no longer avoid an obstacle on its own."""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import inlined, kernel, leaf
from ccssp_planner.planning.lattice.lateral import LatStates
from ccssp_planner.planning.lattice.response import Nodes
from ccssp_planner.planning.lattice.terms import Terms, draft, keep_draft
from ccssp_planner.planning.risk.bodies import Bodies
from ccssp_planner.planning.risk.evasion import (
    BRAKES_FULLY,
    Encounter,
    Evasions,
    Physics,
    Scratch,
    add_chance_of_failing,
    evasions_from,
    scratch_for,
    sigma_d_at,
)
from ccssp_planner.planning.risk.followers import fill_yielding, responds_later, time_to_respond
from ccssp_planner.planning.risk.obstacles import Obstacles
from ccssp_planner.planning.risk.overlap import (
    BUMPERS,
    NEVER,
    Window,
    band,
    chance,
    corridor,
    rear_within,
    window_of,
)
from ccssp_planner.planning.risk.threats import ITS_PATH, UNLIKELY, Layer
from ccssp_planner.planning.risk.weights import ON_PATH
from ccssp_planner.prediction.evidence import CARRIES_ON

NEGLIGIBLE = 1e-9  # of a weight


class Heading(NamedTuple):
    """One lateral state of the ego, as in LatStates."""

    course: Floats  # [row, tick]
    tick: int
    since: float
    swerves: bool


class _Other(NamedTuple):
    """One obstacle, with what Bodies says of it."""

    s: Floats  # [tick]
    speed: Floats
    d: Floats
    box: Floats
    half_length: float
    half_width: float
    sigma_s: float
    sigma_d: float
    head_start: float
    response_spread: float
    heeds_nothing: bool


@leaf
def add_path_terms(
    bodies: Bodies,
    obstacles: Obstacles,
    layer: Layer,
    states: LatStates,
    physics: Physics,
    terms: Terms,
) -> None:
    ego, per_step = layer.ego, physics.clock.per_step
    for one in range(len(obstacles.body)):
        if not layer.weights[one, ON_PATH] > NEGLIGIBLE:
            continue
        other = _other(bodies, obstacles, one)
        right, left = math.inf, -math.inf
        for d in other.d[(ego.layer - 1) * per_step :]:
            right, left = min(right, d), max(left, d)
        most_error = other.sigma_d + physics.assumed.sigma_d_swerving / 2
        reach = other.half_width + NEVER * sigma_d_at(ego.fastest, most_error, physics.assumed)
        for block, state in enumerate(layer.states):
            apart = max(layer.corridors[block, 0] - left, right - layer.corridors[block, 1])
            if ego.layer > 1 and apart > reach:
                continue  # only for speed
            course = states.courses[states.course[state]]
            heading = Heading(
                course, states.tick[state], states.since[state], states.swerves[state]
            )
            if _fill_chances(other, ego, heading, physics, layer.scratch, draft(terms, len(ego.s))):
                keep_draft(terms, one, ITS_PATH, layer.first_block + block)


@kernel
def present_threat(
    bodies: Bodies,
    obstacles: Obstacles,
    weights: Floats,
    nodes: Nodes,
    heading: Heading,
    physics: Physics,
) -> float:
    """The chance that braking from now on fails, among obstacles of those weights."""
    ego = evasions_from(nodes, 0, 1, 0, physics)
    scratch, chances, total = scratch_for(ego), np.empty(1), 0.0
    for one, weight in enumerate(weights):
        other = _other(bodies, obstacles, one)
        if weight > UNLIKELY and _fill_chances(other, ego, heading, physics, scratch, chances):
            total += weight * chances[0]
    return total


@inlined
def _other(bodies: Bodies, obstacles: Obstacles, one: int) -> _Other:
    body = obstacles.body[one]
    return _Other(
        obstacles.s[one],
        obstacles.speed[one],
        obstacles.d[one],
        bodies.box[body],
        bodies.half_length[body],
        bodies.half_width[body],
        bodies.sigma_s[body],
        bodies.sigma_d[body],
        bodies.head_start[body],
        bodies.response_spread[body],
        obstacles.hypothesis[one] == CARRIES_ON,
    )


@leaf
def _fill_chances(
    other: _Other,
    ego: Evasions,
    heading: Heading,
    physics: Physics,
    scratch: Scratch,
    chances: Floats,
) -> bool:
    """Fill in chances[node], or return False if there is none."""
    clock, assumed, now = physics.clock, physics.assumed, ego.layer * physics.clock.per_step
    sigma_d = math.sqrt(other.sigma_d**2 + (assumed.sigma_d_swerving * heading.swerves) ** 2)
    whole_sigma_d = sigma_d_at(ego.fastest, sigma_d, assumed)
    window = _window(other, ego.layer, heading, whole_sigma_d, physics, scratch.clearance)
    if window.clearance > NEVER * whole_sigma_d:
        return False

    last = len(scratch.travel) - 1
    for tick in range(last + 1):
        scratch.travel[tick] = other.s[max(now + tick - clock.per_step, 0)] - other.s[now]
    began = max(now - round(min(heading.since / clock.tick, now)), 0)  # when the ego headed here
    first_gap = physics.speed * began * clock.tick - other.s[began] - other.half_length
    heeds = scratch.clearance[clock.per_step] < 0 or not other.heeds_nothing
    follows = heeds * chance(first_gap, BUMPERS / 3)
    responds = (
        clock.per_step if follows > 0.5 else window.opens + physics.response_time / clock.tick
    )
    fill_yielding(scratch.travel, responds, physics, scratch.yielding)
    rear, front = _ends(other, now, heading, window, whole_sigma_d, physics)
    encounter = Encounter(
        other.s[now], rear, front, other.sigma_s, sigma_d,
        assumed.stopping_spread, 0.0, False, scratch.travel, scratch.yielding,
    )  # fmt: skip

    low, high = band(heading.course, heading.tick, 1.0)
    later = other.d[now + last - clock.per_step]
    is_leaving = window.closes < last and max(low - later, later - high) < other.half_width
    given_up = assumed.given_up_share * (is_leaving and not heading.swerves)
    chances[:] = 0.0
    found = add_chance_of_failing(
        ego, BRAKES_FULLY, encounter, window, physics, 1 - given_up, scratch.margins, chances
    )
    if given_up:
        window = Window(window.opens, float(last), window.sigma_opens, 0.0, window.clearance)
        found |= add_chance_of_failing(
            ego, BRAKES_FULLY, encounter, window, physics, given_up, scratch.margins, chances
        )
    if found and follows:
        _allow_for_a_response(other, ego, heading, began, follows, physics, chances)
    return found


@leaf
def _window(
    other: _Other, layer: int, heading: Heading, sigma_d: float, physics: Physics, clearance: Floats
) -> Window:
    """What lies ahead meets the ego's nose, and what comes past it may meet any part."""
    clock = physics.clock
    tail = (other.s[0] - other.half_length) / (physics.length / 2) + 1
    rearmost = min(max(tail, -1.0), 1.0) if other.speed[0] > -1 else -1.0
    first = 0 if layer == 1 else clock.per_step
    for tick in range(first, len(clearance)):
        low, high = band(heading.course, heading.tick + tick - clock.per_step, rearmost)
        d = other.d[np.uint32((layer - 1) * clock.per_step + tick)]
        clearance[tick] = max(low - d, d - high) - other.half_width
    sigmas = physics.assumed.timing_spread / clock.tick, 1 / clock.tick
    return window_of(clearance, first, sigma_d, sigmas)


@leaf
def _ends(
    other: _Other, now: int, heading: Heading, window: Window, sigma_d: float, physics: Physics
) -> tuple[float, float]:
    """An Encounter's `rear` and `front`. Of a turned box, only the part in the ego's way counts."""
    if not other.box[0]:
        return other.half_length, other.half_length
    start = now - physics.clock.per_step
    low, high = corridor(heading.course, max(heading.tick - physics.clock.per_step, 0))
    places = other.d[start + int(window.opens)], other.d[start + math.ceil(window.closes)]
    half = physics.width / 2 + 2 * sigma_d
    right, left, own = low - half - max(places), high + half - min(places), physics.length / 2
    return rear_within(other.box, right, left) + own, rear_within(other.box, -left, -right) + own


@leaf
def _allow_for_a_response(
    other: _Other,
    ego: Evasions,
    heading: Heading,
    began: int,
    follows: float,
    physics: Physics,
    chances: Floats,
) -> None:
    """One who `follows` the ego from the tick `began` on hits it only by responding too late."""
    clock, assumed, now = physics.clock, physics.assumed, ego.layer * physics.clock.per_step
    first_gap = physics.speed * began * clock.tick - other.s[began] - other.half_length
    at_first = first_gap, max(other.speed[began] - physics.speed, 0.0)
    signalled = assumed.signal_warning * (heading.since < math.inf and not heading.swerves)
    head_start, since = max(other.head_start, signalled), (now - began) * clock.tick
    for node in range(len(chances)):
        if chances[node] > 0:
            gap = ego.s[node] - other.s[now] - other.half_length
            at_last = gap, max(other.speed[now] - ego.speed[ego.motion[node]], 0.0)
            seconds = time_to_respond(at_first, at_last, since, assumed.emergency_braking)
            seconds += head_start * min(seconds, 1.0)  # it is no help to one who is too near
            is_late = responds_later(seconds, physics.response_time, other.response_spread)
            chances[node] *= 1 - follows * (1 - is_late)
