"""The ego's choices across the road: lanes, and the phases of a change between them."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.ego.commitment import Commitment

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


class _State(NamedTuple):
    lane: int  # that it is in, or heads for
    origin: float  # [m] where it set off from
    done: int  # steps since then
    left: int  # steps until it arrives
    side: int
    planned: bool  # a change that is yet to start blocks both lanes to its end
    at_home: bool


class _Shift(NamedTuple):
    during: _State
    starts: bool = False
    first_layer: int = 0
    cost: float = 0.0


def lateral_shifts(
    lateral: float,
    lane: int,
    centres: Floats,
    commitment: Commitment,
    waits: Mapping[int, float],
    config: PlannerConfig,
) -> Shifts:
    """Every state within the horizon, for an ego at `lateral`, whose centre is in `lane`.

    A change to a side may start after waits[side] seconds.
    """
    return _Builder(lateral, lane, centres.tolist(), commitment, waits, config).build()


class _Builder:
    def __init__(
        self,
        lateral: float,
        lane: int,
        centres: list[float],
        commitment: Commitment,
        waits: Mapping[int, float],
        config: PlannerConfig,
    ) -> None:
        self._lateral, self._lane, self._centres = lateral, lane, centres
        self._commitment, self._config = commitment, config
        self._waits = {side: seconds / config.step for side, seconds in waits.items()}
        self._change_steps = math.ceil(config.lane_change_duration / config.step - 1e-9)
        self._last_start = max(
            min(config.steps - 1, int(config.lane_change_window / config.step)),
            math.ceil(config.signal_time / config.step),
        )
        spacing = (centres[-1] - centres[0]) / (len(centres) - 1) if len(centres) > 1 else 3.7
        self._stride = spacing * config.step / config.lane_change_duration  # [m] a step
        target = lane if commitment.target is None else commitment.target
        self._root = self._approach(target, 0 if commitment.target is None else commitment.side)

    def build(self) -> Shifts:
        states, numbers, depths = [self._root], {self._root: 0}, [0]
        rows, state_start, steps = [], [0], self._config.steps
        for state, depth in zip(states, depths, strict=True):  # both grow as states are found
            held = self._span(state) if state is not self._root else (self._lateral,) * 2
            for during, starts, first_layer, cost in self._options(state, depth):
                if (after := self._advanced(during)) not in numbers:
                    numbers[after] = len(states)
                    states.append(after)
                    depths.append(max(depth, first_layer) + 1)
                last_layer = self._last_start if starts else steps
                rows.append(
                    (
                        *(numbers[after], during.lane, during.side, starts, during.at_home),
                        *(first_layer, last_layer, *self._span(during), *held),
                        *(self._centres[during.lane], self._position(after), cost),
                    )
                )
            state_start.append(len(rows))
        table = np.array(rows, dtype=float).T.copy()
        whole = table[:7].astype(np.int32)
        return Shifts(
            np.array(state_start, dtype=np.int32),
            *(whole[0], whole[1], whole[2], whole[3] > 0, whole[4] > 0, whole[5], whole[6]),
            *(table[7:9].T.copy(), table[9:11].T.copy(), table[11], table[12], table[13]),
        )

    def _options(self, state: _State, depth: int) -> Iterator[_Shift]:
        config, commitment = self._config, self._commitment
        costs = {1: config.cost_left_lane, -1: config.cost_right_lane}
        dithers = commitment.side and commitment.target is None and state.at_home
        yield _Shift(
            state, cost=DITHERING * costs[commitment.side] / config.steps if dithers else 0
        )
        if state is self._root and state.side:
            yield _Shift(
                self._approach(state.lane - state.side, -state.side), cost=config.cost_abort
            )
        elif state is self._root or not state.left:
            for side, wait in self._waits.items():
                first = wait if state.at_home else 0.0
                if (
                    0 <= state.lane + side < len(self._centres)
                    and max(first, depth) <= self._last_start
                ):
                    change = _State(
                        state.lane + side, state.origin, 0, self._change_steps, side, True, False
                    )
                    yield _Shift(change, True, math.ceil(first), costs[side])

    def _approach(self, lane: int, side: int) -> _State:
        steps = max(math.ceil(abs(self._centres[lane] - self._lateral) / self._stride - 1e-9), 1)
        return _State(lane, self._lateral, 0, steps, side, False, lane == self._lane)

    def _advanced(self, state: _State) -> _State:
        if state.left > 1:
            return _State(state.lane, state.origin, state.done + 1, state.left - 1, *state[4:])
        return _State(state.lane, self._centres[state.lane], 0, 0, 0, False, state.at_home)

    def _position(self, state: _State) -> float:
        distance = self._centres[state.lane] - state.origin
        return state.origin + math.copysign(min(state.done * self._stride, abs(distance)), distance)

    def _span(self, state: _State) -> tuple[float, float]:
        ends = state.origin if state.planned else self._position(state), self._centres[state.lane]
        return min(ends), max(ends)
