"""The ego's choices across the road: lanes, and the phases of a change between them."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.ego.commitment import Commitment
from ccssp_planner.planning.ego.state import Ego

STRAIGHTENING = 2.0  # [m/s^2] with which the car stops moving sideways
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
    origin: float  # [m] where it set off from
    done: int  # steps since then
    steps_to_go: int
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
        self._lateral, self._lane, self._centres = ego.lateral, ego.lane, centres
        sideways = ego.lateral_speed
        self._drifts_to = ego.lateral + sideways * (
            config.reaction_time + abs(sideways) / (2 * STRAIGHTENING)
        )
        self._commitment, self._config = commitment, config
        self._waits = {side: seconds / config.step for side, seconds in waits.items()}
        self._change_steps = math.ceil(config.lane_change_duration / config.step - 1e-9)
        self._last_start = max(
            min(config.steps - 1, int(config.lane_change_window / config.step)),
            math.ceil(config.signal_time / config.step),
        )
        spacing = (centres[-1] - centres[0]) / (len(centres) - 1) if len(centres) > 1 else 3.7
        self._stride = spacing * config.step / config.lane_change_duration  # [m] a step
        target = ego.lane if commitment.target is None else commitment.target
        self._root = self._approach(target, 0 if commitment.target is None else commitment.side)

    def build(self) -> Shifts:
        states, numbers, depths = [self._root], {self._root: 0}, [0]
        rows, state_start = [], [0]
        held = {self._root: (self._lateral, self._lateral)}
        for state, depth in zip(states, depths, strict=True):  # both grow as states are found
            for during, starts, first_layer, cost in self._options(state, depth):
                if (after := self._advanced(during)) not in numbers:
                    numbers[after], held[after] = len(states), self._span(after)
                    states.append(after)
                    depths.append(max(depth, first_layer) + 1)
                swept = self._span(during)
                if state is self._root:
                    swept = min(swept[0], self._drifts_to), max(swept[1], self._drifts_to)
                rows.append(
                    {
                        "next_state": numbers[after],
                        "lane": during.lane,
                        "side": during.side,
                        "starts": starts,
                        "at_home": during.at_home,
                        "first_layer": first_layer,
                        "last_layer": self._last_start if starts else self._config.steps,
                        "swept": swept,
                        "held": held[state],
                        "goal": self._centres[during.lane],
                        "end": self._position(after),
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
        dithers = commitment.side and commitment.target is None and state.at_home
        yield _Shift(
            state, cost=DITHERING * costs[commitment.side] / config.steps if dithers else 0
        )
        if state is self._root and state.side:
            yield _Shift(
                self._approach(state.lane - state.side, -state.side), cost=config.cost_abort
            )
        elif state is self._root or not state.steps_to_go:
            for side, wait in self._waits.items():
                first = wait if state.at_home else 0.0
                if (
                    0 <= state.lane + side < len(self._centres)
                    and max(first, depth) <= self._last_start
                ):
                    change = _State(
                        state.lane + side, state.origin, 0, self._change_steps, side, False
                    )
                    yield _Shift(change, True, math.ceil(first), costs[side])

    def _approach(self, lane: int, side: int) -> _State:
        steps = max(math.ceil(abs(self._centres[lane] - self._lateral) / self._stride - 1e-9), 1)
        return _State(lane, self._lateral, 0, steps, side, lane == self._lane)

    def _advanced(self, state: _State) -> _State:
        if state.steps_to_go > 1:
            return state._replace(done=state.done + 1, steps_to_go=state.steps_to_go - 1)
        return _State(state.lane, self._centres[state.lane], 0, 0, 0, state.at_home)

    def _position(self, state: _State) -> float:
        distance = self._centres[state.lane] - state.origin
        return state.origin + math.copysign(min(state.done * self._stride, abs(distance)), distance)

    def _span(self, state: _State) -> tuple[float, float]:
        """The lane that it heads for is claimed at once, and the one that it leaves as it goes."""
        ends = self._position(state), self._centres[state.lane]
        return min(ends), max(ends)
