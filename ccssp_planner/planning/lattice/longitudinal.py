"""The ego's choices along the road: a lattice of speed level and position."""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.config import PlannerConfig

MAINTAIN, SPEED_UP, SLOW_DOWN, SLOW_FIRMLY, BRAKE, FINISH = range(6)  # FINISH ends the horizon
START, MIDDLE, END = range(3)  # among a move's positions

SPEED_TOLERANCE = 0.2  # [m/s] this close to the desired speed is as good as at it
LEAST_ROLL = 1.2  # [m/s] a car that is slower does not move sideways, and stops rather than creep
# At time t, positions within a cell of MERGE_RATE * t^2 are one node. That is about half the
# spread of the other vehicles then. The cells shrink with the ego's speed, for precise stops.
MERGE_RATE = 0.16  # [m/s^2]
# A plan begins to brake fully, or to slow firmly, only before these times. After losing the speed
# that it takes the second to regain, it no longer speeds up. Later cycles would redo those choices.
BRAKES_BEFORE, FINE_TIME = 2.0, 4.0  # [s]
# Cells are this much wider for a plan that has lost that much speed, and again after that time.
WIDER, WIDER_BELOW, WIDER_AFTER = 2.0, 3.3, 6.0  # times, [m/s], [s]
TIE = 1.3e-5  # [cells] settles exact ties, which rounding in the map frame would settle at random
COARSEST_FROM = 15.0  # [m/s]


class LonActions(NamedTuple):
    """The lattice's edges, by layer and then by node. Positions are from the ego's, now."""

    layer_start: Indices  # [layer + 1] first move of each layer
    node_start: Indices  # [node + 1] first move of each node
    node: Indices
    next_node: Indices  # for FINISH, its own
    command: Indices
    position: Floats  # [lon, (START, MIDDLE, END)] [m]
    end_speed: Floats  # [m/s]
    acceleration: Floats  # [m/s^2] until the end speed is reached


def longitudinal_actions(
    speed: float, cruising: float, desired_speed: float, config: PlannerConfig
) -> LonActions:
    """`cruising` is the speed that a first MAINTAIN leads to."""
    levels = _speed_levels(cruising, desired_speed, config)
    rates = np.array([0, 1, -1, -2, 0]) * config.acceleration
    rates[BRAKE] = -config.full_braking
    start = int(np.abs(levels - cruising).argmin())
    return _unroll(levels, start, speed, desired_speed, rates, config.step, config.steps)


def _speed_levels(speed: float, desired_speed: float, config: PlannerConfig) -> Floats:
    """Whole steps of acceleration from the true speed, so that paths merge; rest; desired speed."""
    spacing = config.acceleration * config.step
    down = config.steps * math.ceil(config.full_braking / config.acceleration)
    others = (speed + spacing * k for k in range(-down, config.steps + 1))
    levels = {v for v in others if min(v, abs(v - desired_speed)) > SPEED_TOLERANCE}
    if abs(speed - desired_speed) > SPEED_TOLERANCE:
        levels.add(desired_speed)
    return np.array(sorted({0.0, speed, *levels}))


@kernel
def _next_level(levels: Floats, level: int, desired: float, change: float, command: int) -> int:
    """The furthest level that the command reaches in a step, or -1 if it has nothing to do."""
    speed, target = levels[level], level
    if command == MAINTAIN and 0 < speed < min(LEAST_ROLL, desired - SPEED_TOLERANCE):
        return -1
    reach = abs(change) + SPEED_TOLERANCE * (command == SPEED_UP) + 1e-9
    if command == SPEED_UP:
        while target + 1 < len(levels) and levels[target + 1] <= min(speed + reach, desired):
            target += 1
    elif command != MAINTAIN:
        lowest = speed - reach
        if command == SLOW_DOWN and speed > desired + SPEED_TOLERANCE:
            lowest = max(lowest, desired)
        while target > 0 and levels[target - 1] >= lowest:
            target -= 1
        if target == level and level > 0:  # a level next to the desired speed was left out
            target -= 1
    return target if target != level or command == MAINTAIN else -1


@kernel
def _left_out(command: int, time: float, speed_lost: float, rates: Floats) -> bool:
    if command == SPEED_UP:
        return speed_lost > rates[SPEED_UP] * FINE_TIME + SPEED_TOLERANCE
    firmly_since_early = -rates[SLOW_FIRMLY] * (time - BRAKES_BEFORE / 2) - SPEED_TOLERANCE
    if command == SLOW_FIRMLY:
        return time >= FINE_TIME and speed_lost < firmly_since_early
    has_braked = speed_lost > -rates[SLOW_FIRMLY] * time + SPEED_TOLERANCE
    return command == BRAKE and time >= BRAKES_BEFORE and not has_braked


@kernel
def _travel(speed: float, end_speed: float, acceleration: float, seconds: float) -> float:
    ramp = min(seconds, (end_speed - speed) / acceleration) if acceleration else seconds
    return speed * ramp + acceleration * ramp**2 / 2 + end_speed * (seconds - ramp)


@kernel
def _unroll(
    levels: Floats,
    start: int,
    true_speed: float,
    desired: float,
    rates: Floats,
    step: float,
    steps: int,
) -> LonActions:
    """Cells are centred on the paths of constant acceleration, which therefore stay exact.

    A node takes the position of the path that arrives nearest to its cell's centre. The
    path of full braking has a cell to itself, since an emergency turns on where it stops.
    """
    merge_rate = MERGE_RATE * min(max(levels[start] / COARSEST_FROM, 0.3), 1.0)
    half = int((np.abs(rates).max() + 1) / merge_rate) + 1  # cells to each side of the centre
    capacity = len(levels) * (steps + 1) * (2 * half + 1)
    level_of, position_of = np.empty(capacity, np.int32), np.empty(capacity)
    node_start, layer_start = np.empty(capacity + 1, np.int32), np.zeros(steps + 2, np.int32)
    node_of, next_node, command_of = np.empty((3, 5 * capacity), np.int32)
    position, end_speed = np.empty((5 * capacity, 3)), np.empty(5 * capacity)
    acceleration = np.empty(5 * capacity)
    level_of[0], position_of[0] = start, 0.0
    first, nodes, lon_actions, braking_node = 0, 1, 0, 0
    for layer in range(steps + 1):
        time = step * (layer + 1)
        merged = np.full((len(levels), 2 * half + 1), -1, np.int32)
        off_centre = np.full(merged.shape, np.inf)
        end, has_braked_fully = nodes, braking_node
        for node in range(first, end):
            node_start[node] = lon_actions
            level, here = level_of[node], position_of[node]
            speed = levels[level] if layer else true_speed
            for command in range(FINISH) if layer < steps else range(FINISH, FINISH + 1):
                node_of[lon_actions] = node
                next_node[lon_actions] = node
                position[lon_actions] = here
                rate, target = 0.0, level
                if command != FINISH:
                    target = _next_level(levels, level, desired, rates[command] * step, command)
                    if target < 0 or _left_out(command, layer * step, levels[start] - speed, rates):
                        continue
                    full_rate = command == BRAKE or (target == 0 and command != MAINTAIN)
                    rate = rates[command] if full_rate else (levels[target] - speed) / step
                    there = here + _travel(speed, levels[target], rate, step)
                    centre = (levels[start] + levels[target]) / 2 * time
                    width = merge_rate * time**2 * (WIDER if time > WIDER_AFTER else 1.0)
                    if layer > 1 and levels[start] - levels[target] > WIDER_BELOW:
                        width *= WIDER
                    cells = (there - centre) / width + TIE
                    cell = target, half + min(max(round(cells), -half), half)
                    brakes_on = node == has_braked_fully and command == (
                        BRAKE if level else MAINTAIN
                    )
                    if brakes_on:
                        cell = target, 0
                    if merged[cell] < 0:
                        merged[cell], level_of[nodes] = nodes, target
                        nodes += 1
                    off = abs(cells - round(cells))
                    if off < off_centre[cell] - TIE / 10:
                        off_centre[cell], position_of[merged[cell]] = off, there
                    next_node[lon_actions] = merged[cell]
                    braking_node = merged[cell] if brakes_on else braking_node
                    position[lon_actions, MIDDLE] += _travel(speed, levels[target], rate, step / 2)
                command_of[lon_actions], end_speed[lon_actions] = command, levels[target]
                acceleration[lon_actions] = rate
                lon_actions += 1
        if layer < steps:
            for lon in range(layer_start[layer], lon_actions):
                position[lon, END] = position_of[next_node[lon]]
        first, layer_start[layer + 1] = end, lon_actions
    node_start[nodes] = lon_actions
    return LonActions(
        layer_start,
        node_start[: nodes + 1].copy(),
        node_of[:lon_actions].copy(),
        next_node[:lon_actions].copy(),
        command_of[:lon_actions].copy(),
        position[:lon_actions].copy(),
        end_speed[:lon_actions].copy(),
        acceleration[:lon_actions].copy(),
    )
