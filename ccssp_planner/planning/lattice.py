"""The ego's whole lattice: every reachable pair of a longitudinal node and a lateral state."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.lateral import Shifts
from ccssp_planner.planning.longitudinal import FINISH, Moves

LEAST_ROLL = 0.45  # [m/s] a car that ends a step slower than this does not move sideways in it


class Lattice(NamedTuple):
    """An action is a move and a shift, and has one successor, except in the last layer."""

    layer_start: Indices  # [layer + 1] first node of each layer
    action_start: Indices  # [node + 1] first action of each node
    move: Indices  # [action]
    shift: Indices  # [action]
    successor: Indices  # [action before the last layer] position within the next layer


@kernel
def combine(moves: Moves, shifts: Shifts) -> Lattice:
    layers, states = len(moves.layer_start) - 1, len(shifts.state_start) - 1
    numbers = np.full((len(moves.node_start), states), -1, np.int32)
    along, across = np.zeros(numbers.size, np.int32), np.zeros(numbers.size, np.int32)
    layer_start, action_start = np.zeros(layers + 1, np.int32), np.empty(numbers.size, np.int32)
    actions = np.empty((3, len(moves.command) * len(shifts.cost)), np.int32)
    nodes, count, continuing = 1, 0, 0
    for layer in range(layers):
        layer_start[layer + 1] = nodes
        for node in range(layer_start[layer], layer_start[layer + 1]):
            action_start[node], state = count, across[node]
            for shift in range(shifts.state_start[state], shifts.state_start[state + 1]):
                if not shifts.first_layer[shift] <= layer <= shifts.last_layer[shift]:
                    continue
                is_new = shift > shifts.state_start[state]
                for move in range(moves.node_start[along[node]], moves.node_start[along[node] + 1]):
                    rolls = moves.end_speed[move] >= LEAST_ROLL
                    if is_new and not rolls:
                        continue
                    actions[0, count], actions[1, count] = move, shift
                    if moves.command[move] != FINISH:
                        pair = moves.next_node[move], shifts.next_state[shift] if rolls else state
                        if numbers[pair] < 0:
                            numbers[pair] = nodes
                            along[nodes], across[nodes] = pair
                            nodes += 1
                        actions[2, count] = numbers[pair] - layer_start[layer + 1]
                        continuing += 1
                    count += 1
    action_start[nodes] = count
    return Lattice(
        layer_start,
        action_start[: nodes + 1].copy(),
        actions[0, :count].copy(),
        actions[1, :count].copy(),
        actions[2, :continuing].copy(),
    )
