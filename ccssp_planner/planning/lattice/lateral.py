"""The ego's choices across the road: lanes, and the phases of a change between them."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lattice.commitment import ROLLING, Commitment, Phase
from ccssp_planner.planning.lattice.courses import (
    STEERED,
    THERE,
    Course,
    Outset,
    Steerer,
    course_between,
)
from ccssp_planner.planning.lattice.ego import Ego

DITHERING = 1.5  # staying put with the signal on costs this many lane changes a horizon
CARRYING_ON = 0  # the first lateral action, which starts nothing; also its course and its state


class LatStates(NamedTuple):
    """A state is a moment of a course. State 0 is the ego's true one."""

    courses: Floats  # [course, row, tick] as in Course
    course: Indices
    tick: Indices  # of that course
    lane: Indices  # that it heads for
    goal: Floats  # [m] that lane's centre
    since: Floats  # [s] for which it has headed there; infinite if it does so already
    is_changing: Flags
    at_home: Flags  # whether the ego has kept its present lane
    swerves: Flags  # whether it steers at the limits of an escape


class LatActions(NamedTuple):
    """Steps from one lateral state to the next, by state."""

    state_start: Indices  # [state + 1] first action of each state; that one starts nothing new
    next_state: Indices
    standing_state: Indices  # in its place, for a car that does not roll
    side: Indices  # +1 moving left, -1 right, 0 keeping the lane
    first_layer: Indices  # the layers in which it may be taken
    last_layer: Indices
    lane: Indices  # that it heads for
    starts: Flags  # whether it starts a change
    escapes: Flags  # whether it sets off on an escape
    brakes: Flags  # whether it goes only with the hardest longitudinal action
    end: Floats  # [m] where it is drawn after the step
    cost: Floats


class Openings(NamedTuple):
    """What the ego may begin in this cycle. Sides are +1 for left and -1 for right."""

    waits: Mapping[int, float]  # [s] until a change to each side may start
    merging: int = 0  # the side on which it has asked for room, and so may start however late
    may_escape: bool = False


class _State(NamedTuple):
    course: int
    age: int  # steps since that began
    lane: int
    side: int
    at_home: bool
    is_new: bool = False  # whether it began to head for that lane within the plan


class _Action(NamedTuple):
    during: _State
    starts: bool = False
    first_layer: int = 0
    cost: float = 0.0
    escapes: bool = False


def present_course(
    ego: Ego, centres: Floats, lane: int, is_swerving: bool, delay: float, steerer: Steerer
) -> Course:
    """To the lane that the ego heads for. It steers harder than usual rather than run wide.

    The steering's `delay` counts only if the car has had no command yet.
    """
    centre, outset = float(centres[lane]), _now(ego, delay * (ego.last_acceleration is None))
    course = steerer.course(outset, centre, ego.offset, ego.speed, is_swerving)
    goal, steered = centre + ego.offset, course.rows[STEERED]
    right = goal if ego.lateral > goal and ego.lateral_speed < 0 else min(centres[0], goal)
    left = goal if ego.lateral < goal and ego.lateral_speed > 0 else max(centres[-1], goal)
    runs_wide = max(min(right, ego.lateral) - steered.min(), steered.max() - max(left, ego.lateral))
    if runs_wide > THERE + 2 * ego.position_stddev and not is_swerving:
        return steerer.course(outset, centre, ego.offset, ego.speed, swerves=True)
    return course


def _now(ego: Ego, delay: float = 0.0) -> Outset:
    return Outset(ego.lateral, ego.lateral_speed, ego.lateral_acceleration, ego.nose, delay)


class LateralLattice:
    """Finds every lateral state within the horizon."""

    def __init__(
        self,
        ego: Ego,
        centres: Floats,
        commitment: Commitment,
        steerer: Steerer,
        config: PlannerConfig,
    ) -> None:
        self._ego, self._centres, self._commitment = ego, centres.tolist(), commitment
        self._steerer, self._config = steerer, config
        lane = commitment.lane_from(ego.lane)
        side = 0 if commitment.target is None else commitment.side
        self._root = _State(CARRYING_ON, 0, lane, side, at_home=lane == ego.lane)
        self._courses: list[Course] = []
        self._first_courses: dict[tuple[int, bool], int] = {}  # by lane, and whether it swerves
        self._later_courses: dict[tuple[float, int], int] = {}  # by origin and lane

    def build(self, present: Course, openings: Openings) -> tuple[LatStates, LatActions]:
        config = self._config
        window = config.horizon - 2 * config.step if openings.merging else 0.0
        self._last_start = max(
            min(config.steps - 1, int(max(config.lane_change_window, window) / config.step)),
            math.ceil(config.signal_time / config.step),
        )
        self._add(present)
        stopping = self._steerer.standing(present, self._ego.speed, config.reaction_time)
        self._standing = self._root._replace(course=self._add(stopping), age=1)
        states, depths = [self._root, self._standing], [0, 1]
        numbers, rows, state_start = {self._root: 0, self._standing: 1}, [], [0]
        for state, depth in zip(states, depths, strict=True):  # both grow as states are found
            for during, starts, first_layer, cost, escapes in self._actions(state, depth, openings):
                if (after := self._advanced(during)) not in numbers:
                    numbers[after] = len(states)
                    states.append(after)
                    depths.append(max(depth, first_layer) + 1)
                standing = numbers[state] or 1
                last_layer = self._last_start if starts else config.steps
                brakes = escapes or (during is self._root and self._is_escaping(state))
                layers = first_layer, last_layer
                whole_numbers = numbers[after], standing, during.side, *layers, during.lane
                rows.append((whole_numbers, (starts, escapes, brakes), (self._drawn(after), cost)))
            state_start.append(len(rows))
        groups = zip((np.int32, np.bool_, float), zip(*rows, strict=True), strict=True)
        columns = (column for kind, group in groups for column in np.array(group, kind).T.copy())
        return self._table(states), LatActions(np.array(state_start, np.int32), *columns)

    def _is_escaping(self, state: _State) -> bool:
        """An escape brakes fully until the car is clear, in case it does not swerve as asked."""
        origin = self._centres[state.lane - state.side]
        is_clear = abs(self._ego.lateral - origin) > self._ego.width
        is_under_way = self._commitment.is_escape and self._ego.speed > ROLLING
        return is_under_way and state is self._root and not is_clear

    def _is_astride(self) -> bool:
        """Whether it is on the line in a change, where standing blocks two lanes."""
        ego, root = self._ego, self._root
        line = (self._centres[root.lane] + self._centres[root.lane - root.side]) / 2
        return bool(root.side) and abs(ego.lateral - line) < ego.width / 2

    def _actions(self, state: _State, depth: int, openings: Openings) -> Iterator[_Action]:
        config, commitment = self._config, self._commitment
        costs = {1: config.cost_left_lane, -1: config.cost_right_lane}
        dithers = commitment.phase is Phase.SIGNALLING and state.at_home
        dithering = DITHERING * costs[commitment.side] if dithers else 0.0
        going_on = self._root if state is self._standing else state
        blocking = (
            config.cost_lane_end * config.step * (state is self._standing and self._is_astride())
        )
        yield _Action(going_on, cost=dithering / config.steps + blocking)
        if state is self._root and commitment.phase is Phase.MOVING:
            yield _Action(self._setting_off(state, -state.side), cost=config.cost_abort)
        if state is self._root and openings.may_escape:
            yield from self._escapes()
        if state.side or (state.is_new and self._courses[state.course].swerves):
            return
        for side, wait in openings.waits.items():
            first = wait / config.step if state.at_home or wait == math.inf else 0.0
            has_lane = 0 <= state.lane + side < len(self._centres)
            if has_lane and max(first, depth) <= self._last_start:
                cost = costs[side] + dithering * (side != commitment.side)
                yield _Action(self._setting_off(going_on, side), True, math.ceil(first), cost)

    def _setting_off(self, state: _State, side: int, swerves: bool = False) -> _State:
        """For the next lane on that side of the one that `state` heads for."""
        lane, delay = state.lane + side, self._config.reaction_time
        if state is self._root:
            is_back_home = bool(state.side) and lane == self._ego.lane
            return _State(self._from_here(lane, swerves), 0, lane, side, is_back_home, True)
        centre = self._centres[state.lane]
        origin = centre + round(self._place(state) - centre, 1)  # so few courses are worked out
        if (origin, lane) not in self._later_courses:
            course = course_between(origin, self._centres[lane], delay, self._steerer)
            self._later_courses[origin, lane] = self._add(course)
        return _State(self._later_courses[origin, lane], 0, lane, side, False, True)

    def _escapes(self) -> Iterator[_Action]:
        """To either side; onwards, if the ego is moving that way already."""
        root, cost = self._root, self._config.cost_swerve
        for side in (1, -1):
            if side == root.side and not self._courses[root.course].swerves:
                during = root._replace(course=self._from_here(root.lane, swerves=True))
                yield _Action(during, cost=cost, escapes=True)
            elif side != root.side and 0 <= root.lane + side < len(self._centres):
                yield _Action(self._setting_off(root, side, True), True, cost=cost, escapes=True)

    def _from_here(self, lane: int, swerves: bool) -> int:
        if (lane, swerves) not in self._first_courses:
            outset, centre = _now(self._ego, self._config.reaction_time), self._centres[lane]
            course = self._steerer.course(outset, centre, 0.0, self._ego.speed, swerves)
            self._first_courses[lane, swerves] = self._add(course)
        return self._first_courses[lane, swerves]

    def _add(self, course: Course) -> int:
        self._courses.append(course)
        return len(self._courses) - 1

    def _advanced(self, state: _State) -> _State:
        steps = min(self._courses[state.course].steps, self._config.steps + 1)
        age = min(state.age + 1, steps)
        return _State(state.course, age, state.lane, state.side * (age < steps), *state[4:])

    def _place(self, state: _State) -> float:
        steered = self._courses[state.course].rows[STEERED]
        return float(steered[min(state.age * self._steerer.clock.per_step, len(steered) - 1)])

    def _drawn(self, state: _State) -> float:
        """[m] a state that is nearly there stands for all the rest of its course."""
        course = self._courses[state.course]
        is_there = state.age >= course.steps
        return round(float(course.rows[STEERED, -1]), 4) if is_there else self._place(state)

    def _table(self, states: list[_State]) -> LatStates:
        course, age, lane, side, at_home, is_new = np.array(states, np.int32).T.copy()
        return LatStates(
            courses=np.array([one.rows for one in self._courses]),
            course=course,
            tick=age * np.int32(self._steerer.clock.per_step),
            lane=lane,
            goal=np.array(self._centres)[lane],
            since=np.where(is_new, age * self._config.step, np.inf),
            is_changing=side != 0,
            at_home=at_home > 0,
            swerves=np.array([one.swerves for one in self._courses])[course],
        )
