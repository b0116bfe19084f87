"""The ego's choices across the road: lanes, and the phases of a change between them."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.motion.speed_profile import TICK
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lattice.commitment import Commitment, Phase
from ccssp_planner.planning.lattice.courses import (
    Outset,
    Sweep,
    Timing,
    course_between,
    course_to,
    sideways_limits,
    steered_to,
)
from ccssp_planner.planning.lattice.ego import Ego

DITHERING = 1.5  # staying put with the signal on costs this many lane changes a horizon
CLEAR = 2.4  # [m] aside, until when an escape brakes fully
NO_ESCAPE = -1


class Shifts(NamedTuple):
    """Steps from one lateral state to the next, by state. State 0 is the ego's true one.

    Positions are those of the ego's centre [m].
    """

    state_start: Indices  # [state + 1] first shift of each state; that one starts nothing new
    next_state: Indices
    lane: Indices  # the lane that it heads for
    side: Indices  # +1 moving left, -1 right, 0 keeping the lane
    starts: Flags  # whether it starts a change
    at_home: Flags  # whether the ego has kept its present lane, so that its follower gives way
    first_layer: Indices  # the layers in which it may be taken
    last_layer: Indices
    swept: Floats  # [shift, (low, high)] during the step
    held: Floats  # [shift, (low, high)] already during the step before
    goal: Floats  # the centre of `lane`
    end: Floats  # where it is drawn after the step
    cost: Floats
    escape: Indices  # the number of the escape that it sets off on, or NO_ESCAPE
    brakes: Flags  # whether it goes only with the hardest move


KINDS: dict[str, type] = {
    **dict.fromkeys(
        ("next_state", "lane", "side", "first_layer", "last_layer", "escape"), np.int32
    ),
    **dict.fromkeys(("starts", "at_home", "brakes"), np.bool_),
}


class _State(NamedTuple):
    lane: int  # that it is in, or heads for
    course: tuple[Sweep, ...]  # this step's, then those until it is on the lane's centre
    side: int
    at_home: bool
    brakes_for: int = 0  # steps


class _Shift(NamedTuple):
    during: _State
    starts: bool = False
    first_layer: int = 0
    cost: float = 0.0
    escape: int = NO_ESCAPE


class Openings(NamedTuple):
    """What the ego may begin in this cycle. Sides are +1 for left and -1 for right."""

    waits: Mapping[int, float]  # [s] until a change to each side may start
    merging: int = 0  # the side on which it has asked for room, and so may start however late
    escapes: tuple[int, ...] = ()  # the sides that it may swerve to
    is_swerving: bool = False


def lateral_shifts(
    ego: Ego, centres: Floats, commitment: Commitment, openings: Openings, config: PlannerConfig
) -> tuple[Shifts, list[Floats]]:
    """Every state within the horizon, and each escape's lateral position [m] every TICK."""
    builder = _Builder(ego, centres.tolist(), commitment, openings, config)
    return builder.build(), builder.escapes


class _Builder:
    def __init__(
        self,
        ego: Ego,
        centres: list[float],
        commitment: Commitment,
        openings: Openings,
        config: PlannerConfig,
    ) -> None:
        self._ego, self._centres, self._commitment, self._config = ego, centres, commitment, config
        self._openings, self.escapes = openings, list[Floats]()
        window = config.horizon - 2 * config.step if openings.merging else 0.0
        self._last_start = max(
            min(config.steps - 1, int(max(config.lane_change_window, window) / config.step)),
            math.ceil(config.signal_time / config.step),
        )
        self._width = (centres[-1] - centres[0]) / (len(centres) - 1) if len(centres) > 1 else 3.7
        self._timing = Timing._make(getattr(config, name) for name in Timing._fields)
        self._now = Outset(ego.lateral, ego.lateral_speed, ego.lateral_acceleration)
        lane = ego.lane if commitment.target is None else commitment.target
        side = 0 if commitment.target is None else commitment.side
        nose = self._now._replace(lateral=ego.lateral + ego.nose_ahead)
        course = self._course(lane, nose, openings.is_swerving)
        self._root = _State(lane, course, side, at_home=lane == ego.lane)

    def build(self) -> Shifts:
        states, numbers, depths = [self._root], {self._root: 0}, [0]
        rows, state_start = [], [0]
        here = self._ego.lateral + self._ego.nose_ahead
        for state, depth in zip(states, depths, strict=True):  # both grow as states are found
            held = (here, here) if state is self._root else state.course[0][:2]
            for during, starts, first_layer, cost, escape in self._options(state, depth):
                if (after := self._advanced(during)) not in numbers:
                    numbers[after] = len(states)
                    states.append(after)
                    depths.append(max(depth, first_layer) + 1)
                sweep, last_layer = during.course[0], self._config.steps
                if starts or escape != NO_ESCAPE:
                    last_layer = self._last_start if escape == NO_ESCAPE else 0
                rows.append(
                    {
                        "next_state": numbers[after],
                        "lane": during.lane,
                        "side": during.side,
                        "starts": starts,
                        "at_home": during.at_home,
                        "first_layer": first_layer,
                        "last_layer": last_layer,
                        "swept": (sweep.low, sweep.high),
                        "held": held,
                        "goal": self._centres[during.lane],
                        "end": sweep.end,
                        "cost": cost,
                        "escape": escape,
                        "brakes": during.brakes_for > 0,
                    }
                )
            state_start.append(len(rows))
        columns: dict[str, Any] = {
            name: np.array([row[name] for row in rows], dtype=KINDS.get(name, float))
            for name in rows[0]
        }
        return Shifts(state_start=np.array(state_start, dtype=np.int32), **columns)

    def _options(self, state: _State, depth: int) -> Iterator[_Shift]:
        config, commitment = self._config, self._commitment
        costs = {1: config.cost_left_lane, -1: config.cost_right_lane}
        dithers = commitment.phase is Phase.SIGNALLING and state.at_home
        dithering = DITHERING * costs[commitment.side] if dithers else 0.0
        yield _Shift(state, cost=dithering / config.steps)
        if state is self._root:
            if commitment.phase is Phase.MOVING:
                yield _Shift(self._setting_off(state, -state.side), cost=config.cost_abort)
            yield from filter(None, map(self._escape, self._openings.escapes))
        for side, wait in () if state.side else self._openings.waits.items():
            first = wait / config.step if state.at_home or wait == math.inf else 0.0
            has_lane = 0 <= state.lane + side < len(self._centres)
            if has_lane and max(first, depth) <= self._last_start:
                cost = costs[side] + dithering * (side != commitment.side)
                yield _Shift(self._setting_off(state, side), True, math.ceil(first), cost)

    def _setting_off(self, state: _State, side: int) -> _State:
        """For the next lane on that side of the one that `state` heads for."""
        lane, delay = state.lane + side, self._config.reaction_time
        if state is self._root:
            is_back_home = bool(state.side) and lane == self._ego.lane
            return _State(
                lane, self._course(lane, self._now._replace(delay=delay)), side, is_back_home
            )
        ends = self._centres[state.lane], self._centres[lane]
        return _State(lane, course_between(*ends, self._width, self._timing), side, at_home=False)

    def _escape(self, side: int) -> _Shift | None:
        """Onwards, if the ego is moving that way already. It sweeps only its new lane."""
        root, config = self._root, self._config
        lane = root.lane if side == root.side else root.lane + side
        if not 0 <= lane < len(self._centres):
            return None
        is_under_way = self._openings.is_swerving and side == root.side
        outset = self._now._replace(delay=0.0 if is_under_way else config.reaction_time)
        goal = self._centres[lane]
        laterals = steered_to(goal, outset, self._ego.speed, sideways_limits(config, swerves=True))
        self.escapes.append(laterals)
        to_clear = np.count_nonzero(np.abs(laterals - goal) > self._width - CLEAR) * TICK
        steps = max(math.ceil(to_clear / config.step), 1)
        ticks = np.minimum(np.arange(1, steps + 1) * round(config.step / TICK), len(laterals) - 1)
        course = tuple(Sweep(goal, goal, end) for end in laterals[ticks].tolist())
        during = _State(lane, course, side, at_home=False, brakes_for=steps)
        cost = 0.0 if is_under_way else config.cost_swerve
        return _Shift(during, side != root.side, cost=cost, escape=len(self.escapes) - 1)

    def _course(self, lane: int, outset: Outset, swerves: bool = False) -> tuple[Sweep, ...]:
        goal, limits = self._centres[lane], sideways_limits(self._config, swerves)
        return course_to(
            goal, steered_to(goal, outset, self._ego.speed, limits), self._width, self._timing
        )

    def _advanced(self, state: _State) -> _State:
        if len(state.course) > 1:
            brakes_for = max(state.brakes_for - 1, 0)
            return _State(state.lane, state.course[1:], state.side, state.at_home, brakes_for)
        centre = self._centres[state.lane]
        return _State(state.lane, (Sweep(centre, centre, centre),), 0, state.at_home)
