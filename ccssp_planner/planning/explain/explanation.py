"""A policy in a user's terms: its likely paths, and the predictions behind it."""

import numpy as np

from ccssp_planner.planning.decision import (
    LANE_UNKNOWN,
    Maneuver,
    Observation,
    PlanBranch,
    Prediction,
)
from ccssp_planner.planning.explain.paths import Paths, forks
from ccssp_planner.planning.explain.wording import condition_of, joined
from ccssp_planner.planning.lattice import longitudinal
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.lattice.longitudinal import END
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.planning.risk.branching import ANSWER, LEFT, RIGHT, mode_of
from ccssp_planner.planning.risk.obstacles import STAYING
from ccssp_planner.world.carriageway import Carriageway

Coordinates = list[tuple[float, ...]]  # [vehicle, step]

NOW = 0  # among a forecast's steps
ALONG = {
    longitudinal.MAINTAIN: Maneuver.MAINTAIN,
    longitudinal.SPEED_UP: Maneuver.SPEED_UP,
    longitudinal.SLOW_DOWN: Maneuver.SLOW_DOWN,
    longitudinal.SLOW_FIRMLY: Maneuver.SLOW_DOWN,
    longitudinal.BRAKE: Maneuver.BRAKE,
}
ACROSS = {1: Maneuver.LEFT_LANE, -1: Maneuver.RIGHT_LANE}  # by side
BEHAVIOURS = {  # by what is in doubt, and by mode
    LEFT: ("keeps its lane", "drifts left", "changes left"),
    RIGHT: ("keeps its lane", "drifts right", "changes right"),
    ANSWER: ("has not answered", "gives way", "does not give way"),
}


def maneuver_of(command: int, side: int) -> Maneuver:
    return ACROSS[side] if side and command != longitudinal.BRAKE else ALONG[command]


def on_the_map(
    model: HighwayModel, paths: Paths, ego: Ego, road: Carriageway
) -> tuple[tuple[PlanBranch, ...], tuple[Prediction, ...]]:
    """The ego's paths, and the other vehicles' expected ones. All go onto the map in one call."""
    likeliest, obstacles = model.surroundings.likeliest, model.surroundings.obstacles
    moves, shifts = model.lattice.move[paths.actions], model.lattice.shift[paths.actions]
    own, steps = moves.shape
    ahead, lateral = np.empty((2, own + len(likeliest), steps + 1))
    ahead[:own, NOW], ahead[:own, 1:] = 0.0, model.moves.position[moves, END]
    lateral[:own, NOW], lateral[:own, 1:] = ego.lateral, model.shifts.end[shifts]
    ahead[own:] = obstacles.position[likeliest]
    lateral[own:] = obstacles.lateral[likeliest, STAYING]
    here = road.distance_along(ego.lane, np.array(ego.station))
    points = road.to_map(road.station_at(ego.lane, here + ahead), lateral)
    x, y = (list(map(tuple, axis)) for axis in points.transpose(2, 0, 1).tolist())

    speeds, probabilities = model.moves.end_speed[moves].tolist(), paths.probability.tolist()
    commands, sides = model.moves.command[moves].tolist(), model.shifts.side[shifts].tolist()
    branches = tuple(
        PlanBranch(
            probability=min(probabilities[path], 1.0),
            condition=joined(condition_of(observations)),
            maneuvers=tuple(map(maneuver_of, commands[path], sides[path])),
            x=x[path],
            y=y[path],
            speed=(ego.speed, *speeds[path]),
            observations=observations,
        )
        for path, observations in enumerate(_observations(model, paths))
    )
    return branches, _predictions(model, ego, road, x[own:], y[own:])


def _observations(model: HighwayModel, paths: Paths) -> list[tuple[Observation, ...]]:
    """[path] those of its parent, then what the drivers do differently where it forks.

    A policy takes one action in a mode, so the paths that leave one fork differ in their modes,
    and no two paths have the same observations.
    """
    found: list[tuple[Observation, ...]] = [()]
    modes, names, drivers = paths.modes.tolist(), model.surroundings.names, len(model.drivers)
    for path, (parent, step) in enumerate(forks(paths), start=1):
        seen = []
        for number, driver in enumerate(model.drivers):
            own = mode_of(number, modes[path][step], drivers)
            if own != mode_of(number, modes[parent][step], drivers):
                behaviour = BEHAVIOURS[driver.doubt][own]
                seen.append(Observation(names[driver.obstacle], behaviour, step))
        found.append((*found[parent], *seen))
    return found


def _predictions(
    model: HighwayModel, ego: Ego, road: Carriageway, x: Coordinates, y: Coordinates
) -> tuple[Prediction, ...]:
    around = model.surroundings
    count, obstacles = around.vehicles, around.obstacles
    renumbered = road.number(ego.lane, ego.station) - ego.lane
    lanes = [
        max(lane + renumbered, LANE_UNKNOWN) if lane < road.lanes else LANE_UNKNOWN
        for lane in road.lane_at(obstacles.lateral[:count, STAYING, NOW]).tolist()
    ]
    left, right = around.lane_changes.T.tolist()
    watched = {driver.obstacle for driver in model.drivers}
    branching = [vehicle in watched for vehicle in range(count)]
    spreads = map(tuple, obstacles.spread[around.likeliest].tolist())
    return tuple(map(Prediction, around.names, lanes, left, right, branching, x, y, spreads))
