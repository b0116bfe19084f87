"""One step of the lattice and one obstacle in it, which each term along the road starts from."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.planning.lattice.longitudinal import Moves
from ccssp_planner.planning.lattice.response import Nodes
from ccssp_planner.planning.risk.obstacles import Obstacles
from ccssp_planner.planning.risk.terms import Settings


class Step(NamedTuple):
    """One layer's moves. Five or so share each end, so most of the work is done by node."""

    layer: int
    origin: Indices  # [move] in `starts`
    target: Indices  # [move] in `ends`
    acceleration: Floats  # [move]
    starts: Nodes
    ends: Nodes
    rearmost: float  # [m] of all the nodes, as planned or driven
    foremost: float
    fastest: float  # [m/s]
    work: Floats  # [row, node] room to work in, for one obstacle at a time


class Other(NamedTuple):
    """An obstacle at one layer's nodes, which are `reaction_time` later in truth."""

    position: float  # [m]
    speed: float  # [m/s]
    slows_at: float  # [m/s^2] as forecast
    down_to: float  # [m/s]
    wander: float  # [m]
    reach: float  # [m] between the centres when the bumpers touch


@kernel
def step_of(moves: Moves, nodes: Nodes, layer: int) -> Step:
    own = slice(moves.layer_start[layer], moves.layer_start[layer + 1])
    start, end = moves.node[own], moves.next_node[own]
    starts, ends = _spanning(nodes, start), _spanning(nodes, end)
    return Step(
        layer=layer,
        origin=start - start.min(),
        target=end - end.min(),
        acceleration=moves.acceleration[own],
        starts=starts,
        ends=ends,
        rearmost=min(
            starts.position.min(), starts.driven_position.min(), ends.driven_position.min()
        ),
        foremost=max(ends.position.max(), ends.driven_position.max()),
        fastest=max(ends.speed.max(), ends.driven_speed.max(), starts.driven_speed.max()),
        work=np.empty((3, max(len(starts.speed), len(ends.speed)))),
    )


@kernel
def _spanning(nodes: Nodes, used: Indices) -> Nodes:
    own = slice(used.min(), used.max() + 1)
    return Nodes(
        nodes.position[own],
        nodes.speed[own],
        nodes.driven_position[own],
        nodes.driven_speed[own],
        nodes.ramp[own],
    )


@leaf
def other_at(obstacles: Obstacles, one: int, layer: int, settings: Settings) -> Other:
    speeds, late = obstacles.speed[one], settings.reaction_time if layer else 0.0
    first = min(layer, len(speeds) - 2)
    slows_at = max(speeds[first] - speeds[first + 1], 0.0) / settings.step
    down_to = speeds[layer]
    for later in speeds[layer:]:
        down_to = min(down_to, later)
    speed = max(speeds[layer] - slows_at * late, down_to)
    position = obstacles.position[one, layer] + (speeds[layer] + speed) / 2 * late
    wander, reach = obstacles.wander[one, layer], obstacles.reach_along[one]
    return Other(position, speed, slows_at, down_to, wander, reach)


@leaf
def spread_over_moves(by_node: Floats, target: Indices, out: Floats) -> None:
    for move in range(len(out)):
        out[move] = by_node[np.uint32(target[move])]
