"""A policy in a user's terms: its likely paths, and the predictions behind it."""

import numpy as np

from ccssp_planner.planning.decision import Maneuver, PlanBranch, Prediction
from ccssp_planner.planning.ego import longitudinal
from ccssp_planner.planning.ego.state import Ego
from ccssp_planner.planning.explain.paths import Paths
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.planning.risk.branching import ANSWER, LEFT, RIGHT, mode_of
from ccssp_planner.prediction.intention import CHANGED, CHANGING
from ccssp_planner.world.carriageway import Carriageway

Coordinates = list[tuple[float, ...]]  # [vehicle, step]

ALONG = (
    Maneuver.MAINTAIN,
    Maneuver.SPEED_UP,
    Maneuver.SLOW_DOWN,
    Maneuver.SLOW_DOWN,
    Maneuver.BRAKE,
)
ACROSS = {1: Maneuver.LEFT_LANE, -1: Maneuver.RIGHT_LANE}
DOINGS = {  # by what is in doubt, and by mode
    LEFT: ("keeps its lane", "drifts left", "changes left"),
    RIGHT: ("keeps its lane", "drifts right", "changes right"),
    ANSWER: ("has not answered", "gives way", "does not give way"),
}


def maneuver_of(command: int, side: int) -> Maneuver:
    return ACROSS[side] if side and command != longitudinal.BRAKE else ALONG[command]


def on_the_map(
    model: HighwayModel, paths: Paths, ego: Ego, road: Carriageway
) -> tuple[tuple[PlanBranch, ...], tuple[Prediction, ...]]:
    """The ego's paths, and the other vehicles' expected ones."""
    vehicles, obstacles = model.surroundings.vehicles, model.surroundings.obstacles
    moves, shifts = model.lattice.move[paths.actions], model.lattice.shift[paths.actions]
    own = len(moves)
    ahead, lateral = np.empty((2, own + vehicles, moves.shape[1] + 1))
    ahead[:own, 0], ahead[:own, 1:] = 0.0, model.moves.position[moves, 2]
    lateral[:own, 0], lateral[:own, 1:] = ego.lateral, model.shifts.end[shifts]
    ahead[own:], lateral[own:] = obstacles.position[:vehicles], obstacles.lateral[:vehicles, 0]
    here = road.distance_along(ego.lane, np.array(ego.station))
    points = road.to_map(road.station_at(ego.lane, here + ahead), lateral)
    x, y = (list(zip(*steps, strict=True)) for steps in points.T.tolist())
    speeds = model.moves.end_speed[moves].tolist()
    commands, sides = model.moves.command[moves].tolist(), model.shifts.side[shifts].tolist()
    branches = tuple(
        PlanBranch(
            min(probability, 1.0),
            _condition(model, *paths.surprise[index].tolist()) if index else "",
            tuple(map(maneuver_of, commands[index], sides[index])),
            *(x[index], y[index], (ego.speed, *speeds[index])),
        )
        for index, probability in enumerate(paths.probability.tolist())
    )
    return branches, _predictions(model, ego, road, x[own:], y[own:])


def _condition(model: HighwayModel, step: int, mode: int, usual: int) -> str:
    """What the drivers do in `mode` that they do not in `usual`."""
    doings = []
    for number, (obstacle, doubt) in enumerate(model.drivers):
        own, otherwise = (mode_of(number, one, len(model.drivers)) for one in (mode, usual))
        if own != otherwise:
            doings.append(f"{model.surroundings.names[obstacle]} {DOINGS[doubt][own]}")
    return f"{' and '.join(doings)} at step {step}" if doings else ""


def _predictions(
    model: HighwayModel, ego: Ego, road: Carriageway, x: Coordinates, y: Coordinates
) -> tuple[Prediction, ...]:
    names, count, obstacles, _ = model.surroundings
    renumbered = road.number(ego.lane, ego.station) - ego.lane
    lanes = road.lane_at(obstacles.lateral[:count, 0, 0]).tolist()
    lanes = [max(lane + renumbered, -1) if lane < road.lanes else -1 for lane in lanes]
    final = obstacles.state[:count, -1].T
    left, right = ((final[a] + final[b]).tolist() for a, b in zip(CHANGING, CHANGED, strict=True))
    drivers, spreads = (
        [driver.obstacle for driver in model.drivers],
        obstacles.spread[:count].T.tolist(),
    )
    branching = [index in drivers for index in range(count)]
    return tuple(
        map(Prediction, names, lanes, left, right, branching, x, y, zip(*spreads, strict=True))
    )
