"""The ego's whole lattice: every reachable pair of a longitudinal node and a lateral state."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.lattice.lateral import LatActions
from ccssp_planner.planning.lattice.longitudinal import FINISH, LEAST_ROLL, SLOW_FIRMLY, LonActions


class Lattice(NamedTuple):
    """An action is a longitudinal and a lateral one. It has one successor, except at the end."""

    layer_start: Indices  # [layer + 1] first node of each layer
    action_start: Indices  # [node + 1] first action of each node
    lon: Indices  # [action]
    lat: Indices  # [action]
    successor: Indices  # [action before the last layer] position within the next layer
    parts: Indices  # [node, (longitudinal node, lateral state, harsh steps so far)]


class Grid(NamedTuple):
    """The lattice's nodes as tables. A block is one lateral state in one layer, and has a cell for
    each of that layer's longitudinal nodes."""

    node_start: Indices  # [layer + 1] first longitudinal node of each layer
    block_start: Indices  # [layer + 1] first block of each layer
    layer: Indices  # [block]
    state: Indices  # [block]
    cell_start: Indices  # [block + 1]
    cell: Indices  # [node of the lattice]


@kernel
def combine(lon_actions: LonActions, lat_actions: LatActions, harsh_limit: int) -> Lattice:
    """With a `harsh_limit` of 0 or more, nodes also carry a total, as GCC-SSP needs.

    It is counted up to one over the limit.
    """
    layers, states = len(lon_actions.layer_start) - 1, len(lat_actions.state_start) - 1
    numbers = np.full((len(lon_actions.node_start), states, harsh_limit + 2), -1, np.int32)
    parts = np.empty((numbers.size, 3), np.int32)
    layer_start, action_start = np.zeros(layers + 1, np.int32), np.empty(numbers.size, np.int32)
    most = len(lon_actions.command) * len(lat_actions.cost) * (harsh_limit + 2)
    actions = np.empty((3, most), np.int32)
    parts[0], nodes, count, continuing = 0, 1, 0, 0
    for layer in range(layers):
        layer_start[layer + 1] = nodes
        for node in range(layer_start[layer], layer_start[layer + 1]):
            action_start[node] = count
            along, state, harsh = parts[node, 0], parts[node, 1], parts[node, 2]
            for lat in range(lat_actions.state_start[state], lat_actions.state_start[state + 1]):
                if not lat_actions.first_layer[lat] <= layer <= lat_actions.last_layer[lat]:
                    continue
                for lon in range(lon_actions.node_start[along], lon_actions.node_start[along + 1]):
                    rolls = lon_actions.end_speed[lon] >= LEAST_ROLL
                    if lat > lat_actions.state_start[state] and not rolls:
                        continue
                    if lat_actions.brakes[lat] and lon + 1 < lon_actions.node_start[along + 1]:
                        continue
                    actions[0, count], actions[1, count] = lon, lat
                    if lon_actions.command[lon] != FINISH:
                        is_harsh = lon_actions.command[lon] >= SLOW_FIRMLY
                        after = (
                            lon_actions.next_node[lon],
                            (lat_actions.next_state if rolls else lat_actions.standing_state)[lat],
                            np.int32(min(harsh + is_harsh, harsh_limit + 1)),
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
        parts[:nodes].copy(),
    )


@kernel
def grid_of(lattice: Lattice, lon_actions: LonActions, states: int) -> Grid:
    layers = len(lattice.layer_start) - 1
    node_start, block_start = np.empty((2, layers + 1), np.int32)
    layer_of, state_of, cell_start = np.zeros((3, layers * states + 1), np.int32)
    cell, blocks = np.empty(len(lattice.parts), np.int32), 0
    node_start[layers] = len(lon_actions.node_start) - 1
    for layer in range(layers):
        node_start[layer] = lon_actions.node[lon_actions.layer_start[layer]]
    for layer in range(layers):
        block_start[layer], block_of = blocks, np.full(states, -1)
        for node in range(lattice.layer_start[layer], lattice.layer_start[layer + 1]):
            along, state = lattice.parts[node, 0], lattice.parts[node, 1]
            if block_of[state] < 0:
                block_of[state], layer_of[blocks], state_of[blocks] = blocks, layer, state
                size = node_start[layer + 1] - node_start[layer]
                cell_start[blocks + 1], blocks = cell_start[blocks] + size, blocks + 1
            cell[node] = cell_start[block_of[state]] + along - node_start[layer]
    block_start[layers] = blocks
    return Grid(
        node_start,
        block_start,
        layer_of[:blocks],
        state_of[:blocks],
        cell_start[: blocks + 1],
        cell,
    )
