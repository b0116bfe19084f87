"""The study's four reference drivers: when each finds the state unsafe, and how hard it brakes.

They are written from a description of Mattas et al., Accident Analysis & Prevention 174 (2022).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats
from ccssp_planner.bench.r157.cars import (
    LANE_WIDTH,
    LENGTH,
    MOST_DECELERATION,
    PERIOD,
    REFERENCE_BRAKES,
    WIDTH,
    Brakes,
    Cars,
)
from ccssp_planner.bench.r157.scenarios import INTRUSION, RULE_DECELERATION, RULE_DELAY

REACTION_TIME = REFERENCE_BRAKES.delay  # [s] that RSS and FSM allow for

RSS_ACCELERATION = 3.0  # [m/s^2] of the ego while it reacts
RSS_BRAKING = 6.0  # [m/s^2] of both cars
RSS_LATERAL_ACCELERATION = 1.0  # [m/s^2]
RSS_LATERAL_MARGIN = 0.3  # [m]

FSM_COMFORTABLE = 4.0  # [m/s^2]
FSM_HARDEST = 6.0  # [m/s^2]
FSM_OTHERS_HARDEST = 7.0  # [m/s^2]
FSM_MARGIN = 2.0  # [m] taken off the gap, and added to the safe distance
FSM_PASSING_MARGIN = 0.1  # [s]

CC_CRITICAL_TIME = 2.0  # [s] to collision
CC_HEADWAY = 2.0  # [s]
CC_COASTING = 0.4  # [m/s^2]


class View(NamedTuple):
    """What a driver judges, in each case."""

    speed: Floats  # [m/s] its own
    acceleration: Floats  # [m/s^2] its own, over the last step
    ahead: Floats  # [m] of the other car, centre to centre
    other: Cars

    @property
    def gap(self) -> Floats:
        return np.abs(self.ahead) - LENGTH

    @property
    def side_gap(self) -> Floats:
        return np.abs(self.other.y) - WIDTH

    @property
    def closing_speed(self) -> Floats:
        return self.speed - self.other.speed


class Judgement(NamedTuple):
    unsafe: Flags
    wanted: Floats | float = MOST_DECELERATION  # [m/s^2] of braking, where unsafe
    ends_run: Flags | bool = False  # as no crash


@dataclass(frozen=True)
class ReferenceDriver:
    judge_cut_in: Callable[[View], Judgement]
    judge_ahead: Callable[[View], Judgement] | None  # a car in its lane; None: cut-ins only
    own_gap: Callable[[Floats], Floats] | None  # [m] at which it follows, by speed
    brakes: Brakes = REFERENCE_BRAKES
    coasting: float = 0.0  # [m/s^2] during the brakes' delay


def judge_by_rss(view: View) -> Judgement:
    """Responsibility-Sensitive Safety: unsafe if too near both along and across the road."""
    sideways = np.abs(view.other.lateral_speed)
    sideways_later = sideways + RSS_LATERAL_ACCELERATION * REACTION_TIME
    safe_side_gap = (
        RSS_LATERAL_MARGIN
        + (sideways + sideways_later) / 2 * REACTION_TIME
        + _braking_distance(sideways_later, RSS_LATERAL_ACCELERATION)
    )
    safe_gap = _rss_safe_gap(view.speed, view.other.speed)
    return Judgement(unsafe=(view.gap < safe_gap) & (view.side_gap < safe_side_gap))


def rss_own_gap(speed: Floats) -> Floats:
    """Still safe after the lead has braked for one reaction time."""
    lead_speed = np.maximum(speed - RSS_BRAKING * REACTION_TIME, 0.0)
    return _rss_safe_gap(speed, lead_speed) + RSS_BRAKING * REACTION_TIME**2 / 2


def _rss_safe_gap(speed: Floats, other_speed: Floats) -> Floats:
    speed_later = speed + RSS_ACCELERATION * REACTION_TIME
    return (
        (speed + speed_later) / 2 * REACTION_TIME
        + _braking_distance(speed_later, RSS_BRAKING)
        - _braking_distance(other_speed, RSS_BRAKING)
    )


def judge_by_fsm(view: View) -> Judgement:
    """The Fuzzy Safety Model brakes in proportion to two measures of danger, each from 0 to 1."""
    inwards = -view.other.lateral_speed * np.sign(view.other.y)
    time_to_enter = view.side_gap / inwards
    time_to_pass = (np.abs(view.ahead) + LENGTH) / view.closing_speed
    passes_first = time_to_enter > time_to_pass + FSM_PASSING_MARGIN
    stays_clear = (view.side_gap > 0) & ((inwards <= 0) | passes_first)
    proactive, critical = _proactive_danger(view), _critical_danger(view)
    wanted = np.where(
        critical > 0,
        FSM_COMFORTABLE + (FSM_HARDEST - FSM_COMFORTABLE) * critical,
        FSM_COMFORTABLE * proactive,
    )
    return Judgement(unsafe=~stays_clear & (proactive + critical > 0), wanted=wanted)


def fsm_own_gap(speed: Floats) -> Floats:
    return _fsm_gap_to_stop(speed, speed, FSM_COMFORTABLE) + 2 * FSM_MARGIN


def _proactive_danger(view: View) -> Floats:
    """PFS: if the other car were to brake as hard as it can."""
    return _membership(
        view.gap - FSM_MARGIN,
        safe=_fsm_gap_to_stop(view.speed, view.other.speed, FSM_COMFORTABLE) + FSM_MARGIN,
        unsafe=_fsm_gap_to_stop(view.speed, view.other.speed, FSM_HARDEST),
    )


def _critical_danger(view: View) -> Floats:
    """CFS: if the other car holds its speed."""
    closing = view.closing_speed
    closing_later = closing + np.maximum(view.acceleration, -FSM_COMFORTABLE) * REACTION_TIME
    closed = (closing + closing_later) / 2 * REACTION_TIME  # [m]
    if_still_closing = _membership(
        view.gap,
        safe=closed + _braking_distance(closing_later, FSM_COMFORTABLE),
        unsafe=closed + _braking_distance(closing_later, FSM_HARDEST),
    )
    if_slower_by_then = view.gap < _braking_distance(closing, np.abs(view.acceleration))
    danger = np.where(closing_later < 0, if_slower_by_then, if_still_closing)
    return np.where(closing > 0, danger, 0.0)


def _fsm_gap_to_stop(speed: Floats, other_speed: Floats, deceleration: float) -> Floats:
    own = speed * REACTION_TIME + _braking_distance(speed, deceleration)
    return own - _braking_distance(other_speed, FSM_OTHERS_HARDEST)


def _membership(gap: Floats, *, safe: Floats, unsafe: Floats) -> Floats:
    """0 from the safe gap up, 1 from the unsafe gap down, and linear between."""
    return np.where(gap >= safe, 0.0, np.minimum((safe - gap) / (safe - unsafe), 1.0))


def judge_by_ttc_rule(view: View) -> Judgement:
    """Brakes at the last step that the regulation's bound on the time to collision allows."""
    intrudes = view.side_gap <= (LANE_WIDTH - WIDTH) / 2 - INTRUSION
    bound = view.closing_speed / (2 * RULE_DECELERATION) + RULE_DELAY + PERIOD
    too_near = np.abs(view.gap / view.closing_speed) <= bound
    return Judgement(unsafe=intrudes & too_near, wanted=RULE_DECELERATION)


def judge_cut_in_carefully(view: View) -> Judgement:
    """The competent and careful driver. With time in hand, it is taken to manage somehow."""
    in_path = view.side_gap <= 0
    has_time = np.abs((view.ahead - LENGTH) / view.closing_speed) > CC_CRITICAL_TIME
    return Judgement(unsafe=in_path & ~has_time, ends_run=in_path & has_time)


def judge_always_unsafe(view: View) -> Judgement:
    return Judgement(unsafe=np.ones(len(view.speed), dtype=np.bool_))


def cc_own_gap(speed: Floats) -> Floats:
    return CC_HEADWAY * speed


def _braking_distance(speed: Floats, deceleration: Floats | float) -> Floats:
    return speed**2 / (2 * deceleration)


RSS = ReferenceDriver(judge_by_rss, judge_by_rss, rss_own_gap)
FSM = ReferenceDriver(judge_by_fsm, judge_by_fsm, fsm_own_gap)
TTC_RULE = ReferenceDriver(judge_by_ttc_rule, None, None, Brakes(delay=RULE_DELAY, jerk=np.inf))
CC = ReferenceDriver(judge_cut_in_carefully, judge_always_unsafe, cc_own_gap, coasting=CC_COASTING)
