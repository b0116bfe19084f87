"""The terms for hazards: each one's rate, times the chance that the ego could not avoid it."""

import math
from typing import NamedTuple

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import inlined, leaf
from ccssp_planner.planning.lattice.lateral import LatStates
from ccssp_planner.planning.lattice.terms import Terms, draft, keep_draft
from ccssp_planner.planning.risk.bodies import Bodies
from ccssp_planner.planning.risk.escapes import Escapes
from ccssp_planner.planning.risk.evasion import (
    BRAKES_FIRMLY,
    BRAKES_FULLY,
    Encounter,
    Evasions,
    Physics,
    Scratch,
    add_chance_of_failing,
    distance_driven,
    sigma_d_at,
)
from ccssp_planner.planning.risk.followers import fill_yielding
from ccssp_planner.planning.risk.hazards import AHEAD, LEVEL, Hazards
from ccssp_planner.planning.risk.obstacles import Obstacles
from ccssp_planner.planning.risk.overlap import BUMPERS, Window, chance, window_of
from ccssp_planner.planning.risk.threats import UNLIKELY, Layer, Threats, purpose_of
from ccssp_planner.planning.risk.weights import ON_PATH
from ccssp_planner.prediction.ramps import ramp

BY_BRAKING, BY_FIRM_BRAKING, BY_STEERING = range(3)  # the rows of Scratch.chances
IN_ITS_LANE = 1.0  # [m] from a centre, within which a road user has no further to go to it


class _Onset(NamedTuple):
    """A road user as a hazard begins."""

    s: float  # [m]
    speed: float  # [m/s]
    clearance: float  # [m] at the side
    half_length: float  # [m] as in Bodies
    half_width: float
    sigma_s: float
    sigma_d: float
    follower_matters: bool


@leaf
def add_hazard_terms(
    threats: Threats,
    layer: Layer,
    states: LatStates,
    escapes: Escapes,
    is_open: Floats,
    physics: Physics,
    terms: Terms,
) -> None:
    """`is_open` is as `open_lanes` gives it."""
    (bodies, obstacles, _, hazards), ego = threats, layer.ego
    tick, home = ego.layer * physics.clock.per_step, states.courses[0, 0, 0]
    for one, body in enumerate(obstacles.body):
        s, d, speed = obstacles.s[one, tick], obstacles.d[one, tick], obstacles.speed[one, tick]
        half_length, half_width = bodies.half_length[body], bodies.half_width[body]
        is_in_line = abs(bodies.d[body] - home) < half_width
        is_behind = s - half_length < ego.rearmost - BUMPERS or (is_in_line and bodies.s[body] < 0)
        sigma_d = sigma_d_at(physics.speed, bodies.sigma_d[body], physics.assumed)
        for row, side in enumerate(hazards.side):
            exposure = hazards.exposure[body, row]
            if not (exposure > 0 and layer.weights[one, purpose_of(row, hazards.side)] > UNLIKELY):
                continue
            if not side and (is_behind or _is_shielded(one, obstacles, bodies, layer, tick)):
                continue
            goal, known, can_fail = _next_centre(escapes.centres, d, side), math.nan, False
            for block, state in enumerate(layer.states):
                low, high = layer.corridors[block, 0], layer.corridors[block, 1]
                weight = chance(half_width - max(low - goal, goal - high), sigma_d)
                clearance = side * ((low if side > 0 else high) - d) - half_width
                weight *= chance(clearance, sigma_d) if side else 1.0
                if weight < UNLIKELY or hazards.while_changing[row] > states.is_changing[state]:
                    continue
                onset = _Onset(
                    s, max(speed, 0.0), clearance, half_length, half_width,
                    bodies.sigma_s[body], bodies.sigma_d[body], is_in_line and not side,
                )  # fmt: skip
                if not abs(clearance - known) < sigma_d:
                    known, scratch = clearance, layer.scratch
                    can_fail = _fill_chances(hazards, row, onset, ego, escapes, physics, scratch)
                if can_fail:
                    lane, rates = states.lane[state] + 1, draft(terms, len(ego.s))
                    left = is_open[lane + (1 if side >= 0 else -1)]
                    right = is_open[lane + (1 if side > 0 else -1)]
                    _fill_best(layer.scratch.chances, left, right, escapes.hit_from_behind, rates)
                    _times_rate(hazards.rates[row], weight * exposure, s - half_length, ego, rates)
                    keep_draft(terms, one, row, layer.first_block + block)


@inlined
def _fill_best(
    chances: Floats, left: Floats, right: Floats, hit_from_behind: float, fails: Floats
) -> None:
    """[node] the chance that the best answer fails. It steers where a lane on either side is open.

    Where full braking would only bring a collision from behind, it has to do with firm braking.
    """
    for node in range(len(fails)):
        braking = chances[BY_BRAKING, node]
        steering = min(chances[BY_STEERING, node], braking)
        braking += hit_from_behind * max(chances[BY_FIRM_BRAKING, node] - braking, 0.0)
        fails[node] = braking + max(left[node], right[node]) * (steering - braking)


@inlined
def _times_rate(rates: Floats, weight: float, tail: float, ego: Evasions, values: Floats) -> None:
    """Multiply values[node] by the rate of one whom the ego would touch from behind at `tail`."""
    ahead, level = weight * rates[AHEAD], weight * rates[LEVEL]
    for node in range(len(values)):
        values[node] *= level + ramp(tail - ego.s[node], (-BUMPERS, BUMPERS)) * (ahead - level)


@leaf
def _is_shielded(one: int, obstacles: Obstacles, bodies: Bodies, layer: Layer, tick: int) -> bool:
    """Whether another stands between it and every node. What it does in its lane is then a cause
    that shows, and no surprise."""
    s, d = obstacles.s[one, tick], obstacles.d[one, tick]
    for other, body in enumerate(obstacles.body):
        if layer.weights[other, ON_PATH] > 0.5 and body != obstacles.body[one]:
            is_between = layer.ego.foremost < obstacles.s[other, tick] < s
            if is_between and abs(obstacles.d[other, tick] - d) < bodies.half_width[body] / 2:
                return True
    return False


@leaf
def _next_centre(centres: Floats, d: float, side: float) -> float:
    """[m] of the lane that one at `d` would move into, towards that side. With no side, `d`."""
    for lane in range(len(centres) if side else 0):
        centre = centres[lane if side > 0 else len(centres) - 1 - lane]
        if side * (centre - d) > IN_ITS_LANE:
            return float(centre)
    return d


@leaf
def _fill_chances(
    hazards: Hazards,
    row: int,
    onset: _Onset,
    ego: Evasions,
    escapes: Escapes,
    physics: Physics,
    scratch: Scratch,
) -> bool:
    """Fill in the chances of failing by each of the ego's answers, or return False if none can."""
    clock = physics.clock
    notice = hazards.notice[row] + physics.half_cycle
    lateral_speed = hazards.lateral_speed[row]
    in_lane = _window(lateral_speed, notice, onset, escapes.aside[:0], physics, scratch.clearance)
    other = Encounter(
        onset.s, onset.half_length, onset.half_length, onset.sigma_s, onset.sigma_d,
        physics.assumed.severity_spread, notice, True, scratch.travel, scratch.yielding,
    )  # fmt: skip
    chances, margins, swerving, found = scratch.chances, scratch.margins, in_lane, False
    chances[:] = 0.0
    harmless_up_to = -1.0  # [m/s^2] for whatever sheds no more speed than that did
    for index in range(hazards.severities.shape[1]):
        share, rate, shed, uncovers = hazards.severities[row, index]
        if not share or rate <= harmless_up_to:
            continue
        slows_for = onset.speed * shed / rate if rate else 0.0
        for tick in range(len(scratch.travel)):
            time = notice + (tick - clock.per_step) * clock.tick
            travel = distance_driven(onset.speed, 0.0, rate, slows_for, time)
            scratch.travel[tick] = (
                onset.half_length + uncovers * onset.speed if uncovers else travel
            )
        if lateral_speed:
            fill_yielding(
                scratch.travel,
                in_lane.opens + physics.response_time / clock.tick,
                physics,
                scratch.yielding,
            )
        fails = add_chance_of_failing(
            ego, BRAKES_FULLY, other, in_lane, physics, share, margins, chances[BY_BRAKING]
        )
        if fails and len(escapes.aside):
            if swerving == in_lane:
                swerving = _window(
                    lateral_speed, notice, onset, escapes.aside, physics, scratch.clearance
                )
            add_chance_of_failing(
                ego, BRAKES_FULLY, other, swerving, physics, share, margins, chances[BY_STEERING]
            )
        if onset.follower_matters and escapes.hit_from_behind:
            firmly = chances[BY_FIRM_BRAKING]
            fails |= add_chance_of_failing(
                ego, BRAKES_FIRMLY, other, in_lane, physics, share, margins, firmly
            )
        found, harmless_up_to = found or fails, harmless_up_to if fails else rate
    return found


@leaf
def _window(
    lateral_speed: float,
    notice: float,
    onset: _Onset,
    aside: Floats,
    physics: Physics,
    clearance: Floats,
) -> Window:
    """From when it is noticed, for an ego that swerves `aside` from then on, if that is given."""
    clock, assumed = physics.clock, physics.assumed
    for tick in range(len(clearance) - clock.per_step):
        come = lateral_speed * max(notice + tick * clock.tick - assumed.steering_delay, 0.0)
        away = aside[min(tick, len(aside) - 1)] if len(aside) else 0.0
        clearance[clock.per_step + tick] = max(onset.clearance - come, -onset.half_width) + away
    sigma_d = math.sqrt(onset.sigma_d**2 + assumed.sigma_d_swerving**2)
    window = window_of(clearance, clock.per_step, sigma_d, (0.0, 1 / clock.tick))
    sigma_opens = assumed.arrival_spread / clock.tick if lateral_speed else 0.0
    return Window(window.opens, window.closes, sigma_opens, window.sigma_closes, window.clearance)
