"""A policy in a user's terms: its likely paths, and the predictions behind it."""

import heapq
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.planning import longitudinal
from ccssp_planner.planning.branching import MODES
from ccssp_planner.planning.decision import Maneuver, PlanBranch, Prediction
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.planning.obstacles import Ego
from ccssp_planner.prediction import intention
from ccssp_planner.world.carriageway import Carriageway

MAX_BRANCHES = 6
LEAST_PROBABILITY = 1e-4  # of a branch that is reported

ALONG = (
    Maneuver.MAINTAIN,
    Maneuver.SPEED_UP,
    Maneuver.SLOW_DOWN,
    Maneuver.SLOW_DOWN,
    Maneuver.BRAKE,
)
ACROSS = {1: Maneuver.LEFT_LANE, -1: Maneuver.RIGHT_LANE}
DOINGS = ("keeps its lane", "drifts {}", "changes {}", "has changed {}")


class Path(NamedTuple):
    probability: float
    actions: tuple[int, ...]
    condition: str


def maneuver_of(command: int, side: int) -> Maneuver:
    return ACROSS[side] if side and command != longitudinal.BRAKE else ALONG[command]


def likely_paths(model: HighwayModel, policy: Indices) -> list[Path]:
    """The ego's most likely action sequences under the policy, most likely first."""
    graph, lattice = model.graph, model.lattice
    steps, paths = len(graph.layer_start) - 2, list[Path]()
    waiting: list[tuple[float, tuple[int, ...], str, int, Floats]]
    waiting = [(-1.0, (), "", 0, np.eye(len(policy))[0])]
    while waiting and len(paths) < MAX_BRANCHES:
        negated, actions, condition, node, modes = heapq.heappop(waiting)
        if paths and -negated < LEAST_PROBABILITY:
            break
        if (layer := len(actions)) == steps:
            paths.append(Path(-negated, actions, condition if paths else ""))
            continue
        chosen, usual = policy[:, node], int(modes.argmax())
        for action in (options := set(chosen[modes > 0].tolist())):
            share = modes * (chosen == action) if len(options) > 1 else modes
            probability = float(share.sum()) if len(options) > 1 else -negated
            if probability >= LEAST_PROBABILITY or action == chosen[usual]:
                is_news = not condition and action != chosen[usual]
                why = (
                    _difference(model, int(share.argmax()), usual, layer) if is_news else condition
                )
                after = int(graph.layer_start[layer + 1] + lattice.successor[action])
                later = share @ graph.mode_transition[layer]
                heapq.heappush(waiting, (-probability, (*actions, action), why, after, later))
    return paths


def _difference(model: HighwayModel, mode: int, usual: int, layer: int) -> str:
    """What the drivers do in `mode` that they do not in `usual`."""
    doings = []
    for place, (obstacle, side) in enumerate(reversed(model.drivers.tolist())):
        if (own := mode // MODES**place % MODES) != usual // MODES**place % MODES:
            doing = DOINGS[own].format(("left", "right")[side])
            doings.append(f"{model.surroundings.names[obstacle]} {doing}")
    return f"{' and '.join(doings)} at step {layer}" if doings else ""


def plan_branches(
    model: HighwayModel, paths: list[Path], ego: Ego, road: Carriageway
) -> tuple[PlanBranch, ...]:
    actions = np.array([path.actions for path in paths])
    moves, shifts = model.lattice.move[actions], model.lattice.shift[actions]

    def from_now(now: float, later: Floats) -> Floats:
        return np.hstack([np.full((len(paths), 1), now), later])

    ahead = from_now(0.0, model.moves.position[moves, 2])
    x, y = _on_map(ego, road, ahead, from_now(ego.lateral, model.shifts.end[shifts]))
    speeds = from_now(ego.speed, model.moves.end_speed[moves]).tolist()
    commands, sides = model.moves.command[moves].tolist(), model.shifts.side[shifts].tolist()
    return tuple(
        PlanBranch(
            min(path.probability, 1.0),
            path.condition,
            tuple(map(maneuver_of, commands[index], sides[index])),
            *(tuple(x[index]), tuple(y[index]), tuple(speeds[index])),
        )
        for index, path in enumerate(paths)
    )


def predictions(model: HighwayModel, ego: Ego, road: Carriageway) -> tuple[Prediction, ...]:
    names, count, obstacles = model.surroundings
    x, y = _on_map(ego, road, obstacles.position[:count, ::2], obstacles.lateral[:count, 0])
    lanes = road.lane_at(obstacles.lateral[:count, 0, 0])
    lanes = np.where(lanes < road.lanes, lanes + road.number(ego.lane, ego.station) - ego.lane, -1)
    final = obstacles.state[:count, -1]
    left, right = (final[:, intention.CHANGING] + final[:, intention.CHANGED]).T.tolist()
    branching, spreads = model.drivers[:, 0].tolist(), obstacles.spread[:count, ::2].tolist()
    return tuple(
        Prediction(
            *(names[index], lane, left[index], right[index], index in branching),
            *(tuple(x[index]), tuple(y[index]), tuple(spreads[index])),
        )
        for index, lane in enumerate(lanes.clip(min=-1).tolist())
    )


def _on_map(
    ego: Ego, road: Carriageway, ahead: Floats, lateral: Floats
) -> tuple[list[list[float]], list[list[float]]]:
    here = road.distance_along(ego.lane, np.array(ego.station))
    points = road.to_map(road.station_at(ego.lane, here + ahead), lateral)
    return points[..., 0].tolist(), points[..., 1].tolist()
