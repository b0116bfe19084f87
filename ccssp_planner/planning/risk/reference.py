"""The risk of one action, written plainly and slowly. The tests hold the kernels to it.

Read it beside docs/model.md. It starts from the same obstacles and lattice as the kernels.
"""

import math
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.planning.risk import terms
from ccssp_planner.planning.risk.across import WHILE_DEVIATING, WHILE_KEEPING
from ccssp_planner.planning.risk.branching import row_of
from ccssp_planner.planning.risk.obstacles import STAYING
from ccssp_planner.prediction.intention import CHANGED, CHANGING, DEVIATING
from ccssp_planner.prediction.surprises import SLOW

Span = tuple[float, float]  # [m] across the road, of a centre


def action_risk(model: HighwayModel, mode: int, action: int) -> float:
    """r(s, a): that the ego fails in this step, with the branching drivers in that joint mode."""
    drivers = len(model.drivers)
    rows = {0, *(row_of(driver, mode, drivers) for driver in range(drivers))}
    survives = 1 - float(model.unseen[model.lattice.move[action]])
    for view, row in enumerate(model.views.row.tolist()):
        if row in rows:
            survives *= 1 - min(Encounter(model, view, action).risk(), 1.0)
    return 1 - survives


def chance(excess: float, stddev: float) -> float:
    """That `excess` plus a normal error is above 0."""
    return NormalDist().cdf(excess / stddev)


def gap_lost(
    speed: float, delay: float, braking: float, leader: float, slows_at: float, down_to: float
) -> float:
    """[m] the most that a car gains on its leader, found by driving both until it stands."""
    times = np.linspace(0.0, delay + speed / braking, 4001)
    own = speed - braking * np.maximum(times - delay, 0.0)
    other = np.maximum(leader - slows_at * times, down_to)
    closing = own - other
    gained = np.cumsum((closing[1:] + closing[:-1]) / 2 * np.diff(times))
    return max(float(gained.max()), 0.0)


class Moment(NamedTuple):
    """The ego and one obstacle, at the start or the end of a step."""

    ahead: float  # [m] the obstacle's centre, from the ego's
    speed: float  # [m/s] of the ego
    ramp: float  # [s] that the ego would lose in building up its braking
    other_speed: float  # [m/s]
    slows_at: float  # [m/s^2] as the obstacle is forecast to
    down_to: float  # [m/s]
    wander: float  # [m] standard deviation of `ahead`

    @property
    def closing(self) -> float:
        return self.speed - self.other_speed


class Encounter:
    """One obstacle, under one view of its driver, during one action."""

    def __init__(self, model: HighwayModel, view: int, action: int) -> None:
        lattice, self.settings = model.lattice, model.settings
        move, shift = lattice.move[action], lattice.shift[action]
        self.layer = int(model.moves.layer_start.searchsorted(move, side="right")) - 1
        self.is_last = self.layer == len(model.moves.layer_start) - 2
        self.is_watched = model.views.row[view] > 0 and self.layer > 0
        self.state: Floats = model.views.state[view, self.layer]
        everyone = model.surroundings.obstacles
        self.other: Any = type(everyone)(
            *(column[model.views.obstacle[view]] for column in everyone)
        )
        self.reach = float(self.other.reach_along)
        self.swept, self.held = tuple(model.shifts.swept[shift]), tuple(model.shifts.held[shift])
        self.goal = (model.shifts.goal[shift],) * 2
        escape = model.shifts.escape[shift]
        self.hits = model.hits[escape, model.views.obstacle[view]] if escape >= 0 else None
        self.acceleration = float(model.moves.acceleration[move])
        self.driven = float(model.nodes.driven_position[model.moves.next_node[move]])
        if not self.is_last:
            self.start = self._moment(model, model.moves.node[move], self.layer)
            self.end = self._moment(model, model.moves.next_node[move], self.layer + 1)

    def risk(self) -> float:
        if self.is_last:  # the time after the horizon
            return 0.0
        total, staying, stays = 0.0, 1.0, self.other.takes[STAYING]
        for side in range(2):
            moved = self.state[CHANGING[side]] + self.state[CHANGED[side]]
            overall = self.other.state[self.layer, [CHANGING[side], CHANGED[side]]].sum()
            clearly = moved * min(self.other.committed[side] / overall, 1.0) if moved else 0.0
            staying -= clearly
            changes = self.other.takes[1 + side]
            total += changes * clearly * self.on_path(1 + side)
            if self.other.able[side]:
                total += stays * self.surprises_from_beside(side, 1 - moved)
                total += changes * (moved - clearly) * self.after_an_ordinary_change(side)
        return float(self.other.existence * (total + stays * staying * self.on_path(STAYING)))

    # What applies, from where the two are across the road

    def contact(self, ego: Span, other: Span) -> float:
        between_centres = max(min(other) - ego[1], ego[0] - max(other))
        return chance(float(self.other.reach_across) - between_centres, float(self.other.sway))

    def on_path(self, path: int) -> float:
        places, layer = self.other.lateral[path], self.layer
        in_path = self.contact(self.swept, (places[layer], places[layer + 1]))
        was_in_path = self.contact(self.held, (places[max(layer - 1, 0)], places[layer]))
        joins = max(in_path - was_in_path, 0.0)
        follows = min(float(self.other.following), in_path)
        return (
            (joins if layer else in_path) * self.has_failed_at_start()
            + (in_path - follows)
            * (self.comes_too_near() + self.leader_brakes() + self.keeps_braking())
            + joins * self.follower_is_cut_off()
            + follows * self.follower_is_late()
            + self.escape_fails(path)
        )

    def escape_fails(self, path: int) -> float:
        """swerve.py follows an escape through moment by moment, and is plain enough itself."""
        if self.hits is None:
            return 0.0
        following = float(self.other.following)
        return following * self.follower_is_late() + (following <= 0.5) * float(self.hits[path])

    def surprises_from_beside(self, side: int, not_moved: float) -> float:
        place, target = self.other.lateral[STAYING, self.layer], self.other.goal[side]
        beside = self.contact(self.swept, (target, target))
        beside *= 1 - self.contact(self.swept, (place, place))
        deviating = self.state[DEVIATING[side]]
        tempted = WHILE_KEEPING * (not_moved - deviating) + WHILE_DEVIATING * deviating
        tempted *= (1 - self.other.committed[1 - side]) * self.other.eagerness
        suspected = self.other.suspected[side] if self.layer == 0 else 0.0
        return float(beside * (tempted * self.cuts_in() + suspected * self.is_cutting_in()))

    def after_an_ordinary_change(self, side: int) -> float:
        """That driver took a gap that would do. Only a policy that sees it can spoil that."""
        if not (self.is_watched and self.other.position[0] > 0):
            return 0.0
        target = self.other.goal[side]
        return self.contact(self.goal, (target, target)) * self.comes_too_near()

    # Failing without any surprise

    def cannot_stop(self, moment: Moment, is_now: bool = False) -> float:
        """Or is alongside, or past. For where the ego is now, the move settles the rest."""
        leader = moment.other_speed, moment.slows_at, moment.down_to
        needed = gap_lost(moment.speed, moment.ramp, self.settings.full_braking, *leader)
        gap = moment.ahead - self.reach
        return chance((0.0 if is_now else needed) - gap, moment.wander)

    def has_failed_at_start(self) -> float:
        is_past = chance(-self.start.ahead - self.reach, self.start.wander)
        return max(self.cannot_stop(self.start, self.layer == 0) - is_past, 0.0)

    def comes_too_near(self) -> float:
        too_near = max(self.cannot_stop(self.end), self.touches_midway())
        more = too_near - self.cannot_stop(self.start, self.layer == 0)
        had_not_failed = max(1 - self.has_failed_at_start(), 1e-9) if self.layer else 1.0
        return max(more, 0.0) / had_not_failed

    def touches_midway(self) -> float:
        """In the first step, the gap is least where the ego's speed falls through the other's."""
        start, end, settings = self.start, self.end, self.settings
        if self.layer or not start.closing > 0 > end.closing:
            return 0.0
        on_average = (start.closing - end.closing) / (settings.step + settings.reaction_time)
        regained = end.closing**2 / (2 * max(-self.acceleration, on_average))
        return chance(regained - (end.ahead - self.reach), end.wander)

    # Surprises: a rate, times the step, times the chance that braking is not enough

    def leader_brakes(self) -> float:
        end, settings, total = self.end, self.settings, 0.0
        gap, delay = end.ahead - self.reach, terms.NOTICES_BRAKING + settings.latency + end.ramp
        for rate, hardness, shed in settings.brakings.tolist() if gap >= 0 else ():
            leader = end.other_speed, hardness, end.other_speed * (1 - shed)
            needed = gap_lost(end.speed, delay, settings.full_braking, *leader)
            spread = math.hypot(end.wander, terms.SEVERITY_SPREAD * needed)
            total += rate * settings.step * chance(needed - gap, spread)
        return total * _share(end.other_speed / SLOW)

    def keeps_braking(self) -> float:
        """A braking that is seen already. By the next step, later cycles will know how it ends."""
        if self.layer or not self.other.stopping:
            return 0.0
        speed, rate = max(float(self.other.speed[0]), 0.0), float(self.other.stops_at)
        left = max(speed - rate * (self.settings.step + self.settings.reaction_time), 0.0)
        position = self.other.position[0] + (speed**2 - left**2) / (2 * rate)
        stopping = self.end._replace(
            ahead=position - self.driven, other_speed=left, slows_at=rate, down_to=0.0
        )
        return float(self.other.stopping) * self.cannot_stop(stopping)

    def cuts_in(self) -> float:
        end, settings = self.end, self.settings
        spread = math.hypot(end.wander, terms.TIMING_SPREAD * end.closing)
        delay = terms.NOTICES_CUT_IN + settings.latency + end.ramp
        is_slow, is_ahead = (
            _share(1.5 - end.other_speed / SLOW),
            chance(end.ahead - self.reach, spread),
        )
        critical = is_slow * settings.pull_out_rate + (1 - is_slow) * settings.critical_gap_rate
        sideswipe = settings.sideswipe_rate
        if steps_out := float(self.other.steps_out):
            critical, sideswipe = steps_out, min(sideswipe, steps_out)
        rate = is_ahead * critical + (1 - is_ahead) * sideswipe
        return rate * settings.step * self.is_caught(float(self.other.arrives_in), delay)

    def is_cutting_in(self) -> float:
        left = float(self.other.arriving_in) - self.settings.step - self.settings.reaction_time
        return self.is_caught(max(left, 0.0), self.end.ramp)

    def is_caught(self, arrives_in: float, delay: float) -> float:
        """The ego neither gets past before that driver is in its path, nor stays behind."""
        end = self.end
        spread = math.hypot(end.wander, terms.TIMING_SPREAD * end.closing)
        ahead_then = end.ahead - end.closing * arrives_in
        if end.closing < 0:  # it draws away
            clear_by = ahead_then - self.reach
        else:
            slowing = end.closing * delay + end.closing**2 / (2 * self.settings.full_braking)
            clear_by = end.ahead - self.reach - slowing
        return max(chance(ahead_then + self.reach, spread) - chance(clear_by, spread), 0.0)

    # Followers, who collide if they respond later than they must

    def responds_later_than(self, seconds: float) -> float:
        doubt = float(self.other.response_doubt)
        return chance(math.log(self.settings.response_time / seconds), doubt) if seconds > 0 else 1

    def spare_room(self, moment: Moment, speed: float) -> float:
        gaining = max(moment.other_speed - speed, 0.0)
        return -moment.ahead - self.reach - gaining**2 / (2 * terms.FOLLOWER_BRAKING)

    def follower_is_cut_off(self) -> float:
        start, speed = self.start, (self.start.speed + self.end.speed) / 2
        if start.ahead >= 0 or start.other_speed <= speed:
            return 0.0
        seconds = self.spare_room(start, speed) / (start.other_speed - speed)
        is_behind = chance(-start.ahead - self.reach, start.wander)
        return is_behind * self.responds_later_than(seconds + float(self.other.forewarned))

    def follower_is_late(self) -> float:
        start, end, settings = self.start, self.end, self.settings
        had, has = self.spare_room(start, start.speed), self.spare_room(end, end.speed)
        runs_out_now = had > 0 >= has or (had <= 0 and self.layer == 0)
        if not runs_out_now:
            return 0.0
        share = had / (had - has) if had > 0 else 0.0
        began = self.layer * settings.step + (settings.reaction_time if self.layer else 0.0)
        ends = (self.layer + 1) * settings.step + settings.reaction_time
        time = began + share * (ends - began)
        gaining = max(-(1 - share) * start.closing - share * end.closing, 0.1)
        gained = -self.other.position[0] - self.reach - gaining**2 / (2 * terms.FOLLOWER_BRAKING)
        gaining_for = max(2 * gained / gaining, gaining / max(-self.acceleration, 0.5))
        head_start = float(self.other.forewarned) * min(time, 1.0)
        misses = self.responds_later_than(min(time, gaining_for) + head_start)
        return float(self.other.unprepared) * misses

    def _moment(self, model: HighwayModel, node: int, layer: int) -> Moment:
        """The car does what the plan says `reaction_time` later, so the obstacle is taken then."""
        speeds, nodes = self.other.speed.tolist(), model.nodes
        late = self.settings.reaction_time if layer else 0.0
        step = min(layer, len(speeds) - 2)
        slows_at = max(speeds[step] - speeds[step + 1], 0.0) / self.settings.step
        down_to = min(speeds[layer:])
        speed = max(speeds[layer] - slows_at * late, down_to)
        position = self.other.position[layer] + (speeds[layer] + speed) / 2 * late
        return Moment(
            ahead=position - nodes.driven_position[node],
            speed=nodes.driven_speed[node],
            ramp=nodes.ramp[node],
            other_speed=speed,
            slows_at=slows_at,
            down_to=down_to,
            wander=self.other.wander[layer],
        )


def _share(value: float) -> float:
    return min(max(value, 0.0), 1.0)
