"""A policy in a user's terms: its likely paths, and the predictions behind it."""

import numpy as np

from ccssp_planner.arrays import Indices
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
from ccssp_planner.prediction.evidence import CARRIES_ON, KEEPS_LANE
from ccssp_planner.prediction.intention import MOVES_OVER
from ccssp_planner.world.carriageway import Carriageway

Coordinates = list[tuple[float, ...]]  # [vehicle, step]

COASTING = 0.5  # [m/s^2]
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


def maneuver_asked_for(command: int, side: int, acceleration: float) -> Maneuver:
    """While the command's `acceleration` is still on its way there, the name follows that."""
    planned = maneuver_of(command, side)
    if planned in (Maneuver.MAINTAIN, Maneuver.SPEED_UP) and acceleration < -COASTING:
        return Maneuver.SLOW_DOWN
    if planned in (Maneuver.MAINTAIN, Maneuver.SLOW_DOWN) and acceleration > COASTING:
        return Maneuver.SPEED_UP
    contradicts = acceleration * {Maneuver.SPEED_UP: 1, Maneuver.SLOW_DOWN: -1}.get(planned, 0) < 0
    return Maneuver.MAINTAIN if contradicts else planned


def on_the_map(
    model: HighwayModel, paths: Paths, ego: Ego, road: Carriageway
) -> tuple[tuple[PlanBranch, ...], tuple[Prediction, ...]]:
    """The ego's paths, and the other vehicles' expected ones. All go onto the map in one call."""
    around = model.surroundings
    future = model.surroundings.future
    shown = model.surroundings.in_reach
    likeliest = np.arange(len(future.state))  # [vehicle] its row, unless it changes lane
    for row in np.flatnonzero(future.hypothesis == CARRIES_ON).tolist():
        if future.carries_on[future.vehicle[row]] > 0.5:
            likeliest[future.vehicle[row]] = row
    likeliest = likeliest[shown]
    lon_actions = model.choices.lattice.lon[paths.actions]
    lat_actions = model.choices.lattice.lat[paths.actions]
    own, steps = lon_actions.shape
    ahead, lateral = np.empty((2, own + len(likeliest), steps + 1))
    ahead[:own, NOW], ahead[:own, 1:] = 0.0, model.choices.lon.position[lon_actions, END]
    lateral[:own, NOW], lateral[:own, 1:] = ego.lateral, model.choices.lat.end[lat_actions]
    ahead[own:] = around.bodies.s[shown, np.newaxis] + future.motion.travel[likeliest]
    lateral[own:] = future.lateral[shown, future.hypothesis[likeliest]]
    here = road.distance_along(ego.lane, np.array(ego.station))
    points = road.to_map(road.station_at(ego.lane, here + ahead), lateral)
    x, y = (list(map(tuple, axis)) for axis in points.transpose(2, 0, 1).tolist())

    speeds = model.choices.lon.end_speed[lon_actions].tolist()
    probabilities = paths.probability.tolist()
    commands = model.choices.lon.command[lon_actions].tolist()
    sides = model.choices.lat.side[lat_actions].tolist()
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
    return branches, _predictions(model, likeliest.astype(np.int32), ego, road, x[own:], y[own:])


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
                seen.append(Observation(names[driver.vehicle], behaviour, step))
        found.append((*found[parent], *seen))
    return found


def _predictions(
    model: HighwayModel, rows: Indices, ego: Ego, road: Carriageway, x: Coordinates, y: Coordinates
) -> tuple[Prediction, ...]:
    """`rows` are those of the forecast that are shown."""
    around = model.surroundings
    future = model.surroundings.future
    shown = model.surroundings.in_reach
    own_lanes = road.lane_at(future.lateral[shown, KEEPS_LANE, NOW])
    renumbered = road.number(ego.lane, ego.station) - ego.lane
    lanes = [
        max(lane + renumbered, LANE_UNKNOWN) if lane < road.lanes else LANE_UNKNOWN
        for lane in own_lanes.tolist()
    ]
    changes = future.state[shown, -1] @ MOVES_OVER
    for one in np.flatnonzero(future.carries_on[shown]).tolist():
        first, last = own_lanes[one], road.lane_at(future.lateral[shown[one], CARRIES_ON, -1])
        enters = last > first < road.lanes - 1, last < first > 0
        changes[one] += future.carries_on[shown[one]] * (np.array(enters) - changes[one])
    left, right = changes.T.tolist()
    watched, vehicles = {driver.vehicle for driver in model.drivers}, shown.tolist()
    names, branching = [around.names[one] for one in vehicles], [one in watched for one in vehicles]
    spreads = map(tuple, future.motion.spread[rows].tolist())
    return tuple(map(Prediction, names, lanes, left, right, branching, x, y, spreads))
