"""The ego's whole lattice: every reachable pair of a longitudinal node and a lateral state."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.lattice.lateral import Shifts
from ccssp_planner.planning.lattice.longitudinal import FINISH, SLOW_FIRMLY, Moves

LEAST_ROLL = 0.45  # [m/s] a car that ends a step slower than this does not move sideways in it


class Lattice(NamedTuple):
    """An action is a move and a shift, and has one successor, except in the last layer."""

    layer_start: Indices  # [layer + 1] first node of each layer
    action_start: Indices  # [node + 1] first action of each node
    move: Indices  # [action]
    shift: Indices  # [action]
    successor: Indices  # [action before the last layer] position within the next layer
    harsh_steps: Indices  # [node] so far, counted up to one over the limit


@kernel
def combine(moves: Moves, shifts: Shifts, harsh_limit: int) -> Lattice:
    """With a `harsh_limit` of 0 or more, nodes also carry a total, as GCC-SSP needs."""
    layers, states = len(moves.layer_start) - 1, len(shifts.state_start) - 1
    numbers = np.full((len(moves.node_start), states, harsh_limit + 2), -1, np.int32)
    parts = np.empty((numbers.size, 3), np.int32)  # [node, (along, across, harsh steps)]
    layer_start, action_start = np.zeros(layers + 1, np.int32), np.empty(numbers.size, np.int32)
    actions = np.empty((3, len(moves.command) * len(shifts.cost) * (harsh_limit + 2)), np.int32)
    parts[0], nodes, count, continuing = 0, 1, 0, 0
    for layer in range(layers):
        layer_start[layer + 1] = nodes
        for node in range(layer_start[layer], layer_start[layer + 1]):
            action_start[node] = count
            along, state, harsh = parts[node, 0], parts[node, 1], parts[node, 2]
            for shift in range(shifts.state_start[state], shifts.state_start[state + 1]):
                if not shifts.first_layer[shift] <= layer <= shifts.last_layer[shift]:
                    continue
                for move in range(moves.node_start[along], moves.node_start[along + 1]):
                    rolls = moves.end_speed[move] >= LEAST_ROLL
                    is_hardest = move + 1 == moves.node_start[along + 1]
                    if shift > shifts.state_start[state] and not (rolls or shifts.brakes[shift]):
                        continue
                    if shifts.brakes[shift] and not is_hardest:
                        continue
                    actions[0, count], actions[1, count] = move, shift
                    if moves.command[move] != FINISH:
                        after = (
                            moves.next_node[move],
                            shifts.next_state[shift] if rolls else state,
                            np.int32(
                                min(harsh + (moves.command[move] >= SLOW_FIRMLY), harsh_limit + 1)
                            ),
                        )
                        if numbers[after] < 0:
                            numbers[after] = nodes
                            parts[nodes, 0], parts[nodes, 1], parts[nodes, 2] = after
                            nodes += 1
                        actions[2, count] = numbers[after] - layer_start[layer + 1]
                        continuing += 1
                    count += 1
    action_start[nodes] = count
    return Lattice(
        layer_start,
        action_start[: nodes + 1].copy(),
        actions[0, :count].copy(),
        actions[1, :count].copy(),
        actions[2, :continuing].copy(),
        parts[:nodes, 2].copy(),
    )
