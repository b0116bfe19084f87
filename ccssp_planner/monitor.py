"""A second, plain look at a trajectory that is about to be published.

It shares no code with the prediction or the risk. It moves the raw boxes on along the road as they
are moving, and checks the trajectory against them, against the road's edges and against the tyres.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.motion import Trajectory
from ccssp_planner.world import Vehicle
from ccssp_planner.world.carriageway import Carriageway

TIMES = np.arange(1, 41) / 10  # [s] at which the road and the tyres are checked
BOXES_WITHIN = 15  # of those times, since a raw velocity says little about later ones
OVERLAP = 0.2  # [m] that counts as a collision
VERGE = 0.5  # [m] by which the car may be further over the outermost line than it is now
ON_CENTRE = 0.05  # [m] from which a vehicle that moves over is not arriving there
TYRES = 1.05 * 9.81  # [m/s^2] for a grip of 1


class Objection(NamedTuple):
    words: str
    is_collision: bool = False  # which another speed or lane may avoid


class _Boxes(NamedTuple):
    """In lane coordinates, as arrays that broadcast."""

    centre: np.ndarray  # s + d j
    direction: np.ndarray  # of unit length
    length: Floats | float
    width: Floats | float


def objection(
    trajectory: Trajectory, ego: Vehicle, agents: Sequence[Vehicle], road: Carriageway, grip: float
) -> Objection | None:
    end = int(np.searchsorted(trajectory.time, TIMES[-1])) + 1
    columns = np.array([getattr(trajectory, name)[:end] for name in _COLUMNS])
    if not np.isfinite(columns).all():
        return Objection("is not a number")
    x, y, yaw, speed, acceleration, curvature = (
        np.interp(TIMES, columns[0], c) for c in columns[1:]
    )
    everyone = [(v.x, v.y, v.vx, v.vy) for v in (ego, *agents)]
    placed = road.locate_states(np.vstack([np.column_stack([x, y, 0 * x, 0 * x]), everyone]))
    centres, count = placed.station + 1j * placed.lateral, len(TIMES)
    path = _Boxes(
        centres[:count], np.exp(1j * (yaw - placed.heading[:count])), ego.length, ego.width
    )

    velocities = (placed.speed + 1j * placed.lateral_speed)[count + 1 :]
    later = _moved_on(centres[count + 1 :], velocities, road.centres)
    if met := _first_met(path, agents, centres[count:], later, placed.heading[count + 1 :]):
        return Objection(met, is_collision=True)
    if (off := _off_the_road(path, centres[count].imag, road)) > VERGE + 2 * ego.position_stddev:
        return Objection(f"runs {off:.1f} m off the road")
    asked = np.hypot(acceleration, speed**2 * curvature)
    if (lasting := np.minimum(asked[2:], asked[:-2]).max()) > grip * TYRES:
        return Objection(f"asks for {lasting:.1f} m/s^2, which is more than the tyres have")
    return None


_COLUMNS = ("time", "x", "y", "yaw", "speed", "acceleration", "curvature")


def _moved_on(centres: np.ndarray, velocities: np.ndarray, lanes: Floats) -> np.ndarray:
    """[time, agent]. What drives along the road goes no further over than the next lane."""
    times, sides = TIMES[:BOXES_WITHIN, np.newaxis], np.sign(velocities.imag)
    to_lanes = sides * (lanes[:, np.newaxis] - centres.imag)
    drives_along = velocities.real > 2 * np.abs(velocities.imag)
    furthest = np.where(drives_along & (to_lanes > ON_CENTRE), to_lanes, np.inf).min(axis=0)
    across = sides * np.minimum(np.abs(velocities.imag) * times, furthest)
    return centres + velocities.real * times + 1j * across


def _first_met(
    path: _Boxes, agents: Sequence[Vehicle], centres: np.ndarray, later: np.ndarray, lanes: Floats
) -> str:
    """`centres` begin with the ego's, and `lanes` are the headings of the road.

    A box shrinks by twice the error that it declares. A follower is left to answer the ego.
    """
    times, own = TIMES[:BOXES_WITHIN, np.newaxis], path.centre[:BOXES_WITHIN, np.newaxis]
    sizes = np.array([(v.length, v.width) for v in agents]).reshape(-1, 2)
    reach = (np.hypot(*sizes.T) + np.hypot(path.length, path.width)) / 2
    for one in np.flatnonzero((np.abs(later - own) < reach).any(axis=0)).tolist():
        agent, apart = agents[one], centres[one + 1] - centres[0]
        is_in_line = abs(apart.imag) < (agent.width + path.width) / 2
        if agent.existence < 0.5 or (is_in_line and apart.real < 0):
            continue
        turn = 0.0 if agent.heading is None else agent.heading - lanes[one]
        other = _Boxes(later[:, one], np.exp(1j * turn), agent.length, agent.width)
        ego = path._replace(centre=own[:, 0], direction=path.direction[:BOXES_WITHIN])
        error = agent.position_stddev + agent.speed_stddev * times[:, 0]
        overlaps = np.minimum(_depth(ego, other), _depth(other, ego)) > OVERLAP + 2 * error
        if overlaps.any():
            return f"meets {agent.id!r} in {TIMES[overlaps.argmax()]:.1f} s"
    return ""


def _depth(one: _Boxes, other: _Boxes) -> Floats:
    """[m] by which the two overlap along the axes of the first, at least."""
    apart, turn = (other.centre - one.centre) / one.direction, other.direction / one.direction
    cos, sin = np.abs(turn.real), np.abs(turn.imag)
    along = (one.length + other.length * cos + other.width * sin) / 2 - np.abs(apart.real)
    across = (one.width + other.length * sin + other.width * cos) / 2 - np.abs(apart.imag)
    return np.asarray(np.minimum(along, across))


def _off_the_road(path: _Boxes, d_now: float, road: Carriageway) -> float:
    """[m] by which a side of the car gets further beyond the map's lanes than it is now."""
    lanes = np.arange(road.lanes, dtype=np.int32)[:, np.newaxis]
    is_there = road.has_lane(lanes, path.centre.real)
    is_there |= road.has_lane(
        lanes, np.maximum(path.centre.real - 4 * path.length, path.centre[0].real)
    )
    right = np.where(is_there, road.lines[:-1, np.newaxis], np.inf).min(axis=0)
    left = np.where(is_there, road.lines[1:, np.newaxis], -np.inf).max(axis=0)
    right = np.minimum(right + path.width / 2, d_now)
    left = np.maximum(left - path.width / 2, d_now)
    beyond = np.maximum(right - path.centre.imag, path.centre.imag - left)
    return float(beyond[road.is_mapped(path.centre.real)].max(initial=0.0))
