"""The one check behind the risk: whether the ego can keep clear of another box along the road.

While a Window is open, the ego must be wholly behind the other, which it tries by braking, or
wholly ahead, which it tries by holding its speed. Each leaves a margin. It collides if the error
in the other's position is too large for the one and too small for the other.
"""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import inlined, kernel, larger, leaf
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lattice.clock import Clock
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.lattice.response import Nodes, firm_braking
from ccssp_planner.planning.risk.overlap import NEVER, Window, chance
from ccssp_planner.prediction.assumptions import Assumptions
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.motion import ERROR_RANGE, error_distribution

BRAKES_FULLY, BRAKES_FIRMLY, HOLDS_SPEED = range(3)
RARE_RANGE = 4.5  # standard deviations beyond which an error is of no account in a hazard


class Physics(NamedTuple):
    """What holds for every encounter of a cycle."""

    clock: Clock
    ticks: int  # of an Evasions
    speed: float  # [m/s] the ego's, now
    length: float  # [m]
    width: float
    reaction_time: float  # [s]
    half_cycle: float  # [s] until the next decision, on average
    braking: float  # [m/s^2]
    firm_braking: float
    response_time: float  # [s] of a follower
    errors: Floats  # see error_distribution
    assumed: Assumptions

    @classmethod
    def of(
        cls, ego: Ego, clock: Clock, horizon_ticks: int, model: DriverModel, config: PlannerConfig
    ) -> "Physics":
        """`horizon_ticks` are those of an obstacle's path."""
        return cls(
            clock=clock,
            ticks=horizon_ticks - (clock.steps - 1) * clock.per_step,
            speed=float(ego.speed),
            length=ego.length,
            width=ego.width,
            reaction_time=config.reaction_time,
            half_cycle=0.5 / config.rate,
            braking=config.full_braking,
            firm_braking=firm_braking(config),
            response_time=float(model.surprises.response_time),
            errors=error_distribution(model.tail),
            assumed=model.assumptions,
        )


class Evasions(NamedTuple):
    """What the ego can do from each longitudinal node of one layer.

    Nodes that differ only in their position share a motion. Ticks begin one step before the layer,
    so that the first step itself is covered.
    """

    layer: int
    s: Floats  # [node] [m] at the layer's time
    motion: Indices  # [node]
    speed: Floats  # [motion] [m/s]
    travel: Floats  # [evasion, tick, motion] [m] from there
    extreme: Floats  # [evasion, tick] the most of that for a braking, and else the least
    rearmost: float  # [m] of the nodes
    foremost: float
    fastest: float  # [m/s]


class Encounter(NamedTuple):
    """The other box. Its travel is from `s`, and by the ticks of the Evasions."""

    s: float  # [m] of its centre
    rear: float  # [m] between the centres when the ego touches it from behind
    front: float  # [m] likewise from ahead
    sigma_s: float  # [m]
    sigma_d: float  # [m]
    spread: float  # a further error, as a share of the gap that is lost
    notice: float  # [s] for which the ego holds its speed first
    is_rare: bool  # whether it is a hazard, for which less precision will do
    travel: Floats  # [tick] [m]
    yielding: Floats  # [tick] [m] the same, if it brakes for an ego that stays ahead


class Scratch(NamedTuple):
    """Room to work in, for one encounter at a time."""

    clearance: Floats  # [tick]
    travel: Floats
    yielding: Floats
    margins: Floats  # [(behind, ahead), (gap lost, 1 / its standard deviation), motion]
    chances: Floats  # [row, node]


@kernel
def evasions_from(nodes: Nodes, first: int, end: int, layer: int, physics: Physics) -> Evasions:
    """For the nodes from `first` to `end`."""
    clock, late, ticks = physics.clock, physics.reaction_time, physics.ticks
    s = nodes.driven_position[first:end] - late * nodes.driven_speed[first:end]
    motion, leading = _motions(nodes, first, end, are_alike=layer != 1)
    speed, delay = nodes.driven_speed[leading], late + nodes.ramp[leading]
    travel, extreme = np.empty((3, ticks, len(speed))), np.empty((3, ticks))
    for evasion, rate in enumerate((physics.braking, physics.firm_braking, 0.0)):
        slows_for = speed / rate if rate else 0 * speed
        for tick in range(ticks):
            time, row = (tick - clock.per_step) * clock.tick, travel[evasion, tick]
            for one in range(len(row)):
                row[one] = distance_driven(speed[one], delay[one], rate, slows_for[one], time)
            for node in range(len(s) if layer == 1 and time < late else 0):
                there = nodes.driven_position[first + node]
                row[node] = _on_the_way(there, speed[node], tick, physics) - s[node]
            most = least = row[0]
            for one in range(len(row)):
                most, least = max(most, row[one]), min(least, row[one])
            extreme[evasion, tick] = most if rate else least
    return Evasions(layer, s, motion, speed, travel, extreme, s.min(), s.max(), speed.max())


@kernel
def _motions(nodes: Nodes, first: int, end: int, are_alike: bool) -> tuple[Indices, Indices]:
    """Each node's motion, and each motion's first node. Unless they `are_alike`, none share."""
    motion, leading = np.empty((2, end - first), np.int32)
    count, speed, ramp = 0, nodes.driven_speed, nodes.ramp
    for node in range(first, end):
        leading[count], own = node, 0 if are_alike else count
        wanted = speed[node], ramp[node]
        while own < count and (speed[leading[own]], ramp[leading[own]]) != wanted:
            own += 1
        motion[node - first], count = own, max(count, own + 1)
    return motion, leading[:count]


@kernel
def scratch_for(ego: Evasions) -> Scratch:
    _, ticks, motions = ego.travel.shape
    by_tick, margins = np.zeros((3, ticks)), np.empty((2, 2, motions))
    return Scratch(by_tick[0], by_tick[1], by_tick[2], margins, np.empty((3, len(ego.s))))


@kernel
def distance_driven(
    speed: float, delay: float, braking: float, slows_for: float, time: float
) -> float:
    """[m] by one who holds their speed for `delay`, and then brakes for a time."""
    slowing = min(max(time - delay, 0.0), slows_for)
    return speed * time - braking * slowing * (time - delay - slowing / 2)


@leaf
def _on_the_way(position: float, speed: float, tick: int, physics: Physics) -> float:
    """[m] from now, on the cubic that ends the first step at that position and speed."""
    whole = physics.clock.per_step * physics.clock.tick + physics.reaction_time
    share = tick * physics.clock.tick / whole
    by_speeds = whole * share * (1 - share) * (physics.speed * (1 - share) - speed * share)
    return min(position * share**2 * (3 - 2 * share) + by_speeds, position)


@leaf
def add_chance_of_failing(
    ego: Evasions,
    braking: int,
    other: Encounter,
    window: Window,
    physics: Physics,
    weight: float,
    margins: Floats,
    chances: Floats,
) -> bool:
    """Add `weight` times that to chances[node]. False if it is nothing at any node."""
    limit, assumed = RARE_RANGE if other.is_rare else ERROR_RANGE, physics.assumed
    may_stay_ahead = not other.is_rare or window.sigma_opens > 0  # or it begins ahead, in lane
    if window.clearance > NEVER * sigma_d_at(ego.fastest, other.sigma_d, assumed):
        return False
    if _is_out_of_reach(ego, braking, other, window, limit, may_stay_ahead):
        return False
    _fill_margins(ego.travel[braking], ego.speed, other, 1.0, window, margins[0])
    if may_stay_ahead:
        _fill_margins(ego.travel[HOLDS_SPEED], ego.speed, other, -1.0, window, margins[1])
    found, most_sigma_d = False, sigma_d_at(ego.fastest, other.sigma_d, assumed)
    for node in range(len(chances)):
        apart, own = other.s - ego.s[node], np.uint32(ego.motion[node])
        behind = (apart - other.rear - margins[0, 0, own]) * margins[0, 1, own]
        if behind > limit:
            continue
        ahead = -ERROR_RANGE
        if may_stay_ahead:
            ahead = (-apart - other.front - margins[1, 0, own]) * margins[1, 1, own]
        if ahead > limit:
            continue
        fails = beyond_error(physics.errors, max(behind, ahead))
        if min(behind, ahead) > -ERROR_RANGE:
            fails -= beyond_error(physics.errors, -min(behind, ahead))
        if fails > 0:
            if window.clearance > -NEVER * most_sigma_d:
                sigma_d = sigma_d_at(ego.speed[own], other.sigma_d, assumed)
                fails *= chance(-window.clearance, sigma_d)
            chances[node] += weight * fails
            found = True
    return found


@inlined
def sigma_d_at(speed: float, more: float, assumed: Assumptions) -> float:
    """[m] of the room at the side, for an ego at that speed, and with so much `more` error."""
    return math.sqrt((assumed.sigma_d + assumed.sigma_d_per_speed * speed) ** 2 + more**2)


@inlined
def _is_out_of_reach(
    ego: Evasions,
    braking: int,
    other: Encounter,
    window: Window,
    limit: float,
    may_stay_ahead: bool,
) -> bool:
    """Only for speed: whether the foremost node stays behind, or the rearmost stays ahead."""
    lost, wider = _most_lost(ego.extreme[braking], other.travel, 1.0, window)
    waiting = ego.fastest * other.notice
    behind = other.s - ego.foremost - other.rear - lost - waiting
    if behind > limit * _sigma(lost + waiting, wider + waiting, other):
        return True
    if not may_stay_ahead:
        return False
    gained, wider = _most_lost(ego.extreme[HOLDS_SPEED], other.yielding, -1.0, window)
    return ego.rearmost - other.s - other.front - gained > limit * _sigma(gained, wider, other)


@leaf
def _most_lost(own: Floats, theirs: Floats, sign: float, window: Window) -> tuple[float, float]:
    """As in `_fill_margins`, for one motion: within the window, and within a wider one."""
    lost = max(_lost(own, theirs, sign, window.opens), _lost(own, theirs, sign, window.closes))
    for tick in range(np.uint32(int(window.opens) + 1), np.uint32(math.ceil(window.closes))):
        lost = max(lost, sign * (own[tick] - theirs[tick]))
    earlier = _lost(own, theirs, sign, max(window.opens - window.sigma_opens, 0.0))
    later = _lost(own, theirs, sign, min(window.closes + window.sigma_closes, len(theirs) - 1))
    return lost, max(lost, earlier, later)


@inlined
def _lost(own: Floats, theirs: Floats, sign: float, moment: float) -> float:
    tick = np.uint32(min(int(moment), len(theirs) - 2))
    before, after = own[tick] - theirs[tick], own[tick + 1] - theirs[tick + 1]
    return float(sign * (before + (moment - tick) * (after - before)))


@inlined
def beyond_error(errors: Floats, sigmas: float) -> float:
    """That an error of the fitted distribution exceeds so many standard deviations."""
    place = min(max(0.5 - sigmas / (2 * ERROR_RANGE), 0.0), 1.0) * (len(errors) - 1)
    low = np.uint32(min(place, len(errors) - 2))
    return float(errors[low] + (place - low) * (errors[low + 1] - errors[low]))


@inlined
def _sigma(lost: float, lost_if_wider: float, other: Encounter) -> float:
    """[m] of the margin that is left once so much of the gap is lost."""
    by_severity, by_timing = other.spread * max(lost, 0.0), lost_if_wider - lost
    return math.sqrt(other.sigma_s**2 + by_severity**2 + by_timing**2)


@leaf
def _fill_margins(
    ego: Floats, speeds: Floats, other: Encounter, sign: float, window: Window, margins: Floats
) -> None:
    """As in Scratch. The gap that is lost is the most of sign * (ego[tick, motion] - its travel)
    within the window. Its error by timing is what a window one standard deviation wider adds."""
    lost, wider, theirs = margins[0], margins[1], other.travel if sign > 0 else other.yielding
    for one in range(len(lost)):
        lost[one] = -math.inf
    _lose_at(ego, theirs, sign, window.opens, lost)
    _lose_at(ego, theirs, sign, window.closes, lost)
    for tick in range(int(window.opens) + 1, math.ceil(window.closes), 1 + other.is_rare):
        there = theirs[tick]
        for one in range(np.uint32(len(lost))):
            lost[one] = larger(lost[one], sign * (ego[np.uint32(tick), one] - there))
    for one in range(len(lost)):
        wider[one] = lost[one]
    if window.sigma_opens:
        _lose_at(ego, theirs, sign, max(window.opens - window.sigma_opens, 0.0), wider)
    if window.sigma_closes:
        latest = min(window.closes + window.sigma_closes, len(theirs) - 1)
        _lose_at(ego, theirs, sign, latest, wider)
    for one in range(len(lost)):
        waiting = sign * speeds[one] * other.notice
        lost[one] += waiting
        wider[one] = 1 / _sigma(lost[one], wider[one] + waiting, other)


@inlined
def _lose_at(ego: Floats, theirs: Floats, sign: float, moment: float, lost: Floats) -> None:
    tick = np.uint32(min(int(moment), len(theirs) - 2))
    share, following = moment - tick, np.uint32(tick + 1)
    there = theirs[tick] + share * (theirs[following] - theirs[tick])
    for one in range(np.uint32(len(lost))):
        own = ego[tick, one] + share * (ego[following, one] - ego[tick, one])
        lost[one] = larger(lost[one], sign * (own - there))
