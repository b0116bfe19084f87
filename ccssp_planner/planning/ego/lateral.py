"""The ego's choices across the road: lanes, and the phases of a change between them."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.ego.commitment import Commitment, Phase
from ccssp_planner.planning.ego.state import Ego
from ccssp_planner.planning.ego.sweeps import Outset, Sweep, course_to

DITHERING = 1.5  # staying put with the signal on costs this many lane changes a horizon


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


KINDS: dict[str, type] = {
    **dict.fromkeys(("next_state", "lane", "side", "first_layer", "last_layer"), np.int32),
    **dict.fromkeys(("starts", "at_home"), np.bool_),
}


class _State(NamedTuple):
    lane: int  # that it is in, or heads for
    course: tuple[Sweep, ...]  # this step's, then those until it is on the lane's centre
    side: int
    at_home: bool


class _Shift(NamedTuple):
    during: _State
    starts: bool = False
    first_layer: int = 0
    cost: float = 0.0


def lateral_shifts(
    ego: Ego,
    centres: Floats,
    commitment: Commitment,
    waits: Mapping[int, float],
    config: PlannerConfig,
) -> Shifts:
    """Every state within the horizon. A change to a side may start after waits[side] seconds."""
    return _Builder(ego, centres.tolist(), commitment, waits, config).build()


class _Builder:
    def __init__(
        self,
        ego: Ego,
        centres: list[float],
        commitment: Commitment,
        waits: Mapping[int, float],
        config: PlannerConfig,
    ) -> None:
        self._ego, self._centres, self._commitment, self._config = ego, centres, commitment, config
        self._waits = {side: seconds / config.step for side, seconds in waits.items()}
        self._last_start = max(
            min(config.steps - 1, int(config.lane_change_window / config.step)),
            math.ceil(config.signal_time / config.step),
        )
        self._width = (centres[-1] - centres[0]) / (len(centres) - 1) if len(centres) > 1 else 3.7
        lane = ego.lane if commitment.target is None else commitment.target
        side = 0 if commitment.target is None else commitment.side
        outset = Outset(ego.lateral + ego.nose_ahead, ego.lateral_speed, ego.lateral_acceleration)
        self._root = _State(lane, self._course(lane, outset), side, at_home=lane == ego.lane)

    def build(self) -> Shifts:
        states, numbers, depths = [self._root], {self._root: 0}, [0]
        rows, state_start = [], [0]
        for state, depth in zip(states, depths, strict=True):  # both grow as states are found
            here = self._ego.lateral + self._ego.nose_ahead
            held = (here, here) if state is self._root else state.course[0][:2]
            for during, starts, first_layer, cost in self._options(state, depth):
                if (after := self._advanced(during)) not in numbers:
                    numbers[after] = len(states)
                    states.append(after)
                    depths.append(max(depth, first_layer) + 1)
                sweep = during.course[0]
                rows.append(
                    {
                        "next_state": numbers[after],
                        "lane": during.lane,
                        "side": during.side,
                        "starts": starts,
                        "at_home": during.at_home,
                        "first_layer": first_layer,
                        "last_layer": self._last_start if starts else self._config.steps,
                        "swept": (sweep.low, sweep.high),
                        "held": held,
                        "goal": self._centres[during.lane],
                        "end": sweep.end,
                        "cost": cost,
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
        yield _Shift(
            state, cost=DITHERING * costs[commitment.side] / config.steps if dithers else 0
        )
        if state is self._root and commitment.phase is Phase.MOVING:
            yield _Shift(self._setting_off(state, -state.side), cost=config.cost_abort)
        for side, wait in () if state.side else self._waits.items():
            first = wait if state.at_home or wait == math.inf else 0.0
            has_lane = 0 <= state.lane + side < len(self._centres)
            if has_lane and max(first, depth) <= self._last_start:
                yield _Shift(self._setting_off(state, side), True, math.ceil(first), costs[side])

    def _setting_off(self, state: _State, side: int) -> _State:
        """For the next lane on that side of the one that `state` heads for."""
        ego, lane = self._ego, state.lane + side
        outset = Outset(self._centres[state.lane], delay=self._config.reaction_time)
        if state is self._root:
            outset = Outset(ego.lateral, ego.lateral_speed, ego.lateral_acceleration, outset.delay)
        is_turning_back = bool(state.side)
        return _State(lane, self._course(lane, outset), side, is_turning_back and lane == ego.lane)

    def _course(self, lane: int, outset: Outset) -> tuple[Sweep, ...]:
        return course_to(self._centres[lane], outset, self._ego.speed, self._width, self._config)

    def _advanced(self, state: _State) -> _State:
        if len(state.course) > 1:
            return state._replace(course=state.course[1:])
        centre = self._centres[state.lane]
        return _State(state.lane, (Sweep(centre, centre, centre),), 0, state.at_home)
