"""Boxes a footprint along the road. A box in its own frame would take in the lane on any bend."""

import math

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.stack.adapters import LEAST_SIZE
from ccssp_planner.stack.sightings import Sighting
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.reference_line import distances_along
from ccssp_planner.world.scene import MAX_COORDINATE, MAX_SIZE, Vehicle, changed

SAMPLE = 2.0  # [m] between points of an edge: a straight edge is curved in lane coordinates
LONGEST_OUTLINE = 4000.0  # [m]
LONGEST_VEHICLE = 25.0  # [m] a longer footprint is a structure, and is cut into pieces
NARROWEST_VEHICLE = 0.15  # of its length; a rail is thinner
PIECE = 10.0  # [m]
FIXED = {"follows_lanes": False, "object_class": "static"}


def boxes(sighting: Sighting, road: Carriageway) -> list[Vehicle]:
    """A footprint whose numbers cannot be used keeps its plain box, for screening to judge."""
    vehicle, corners = sighting.vehicle, np.array([*sighting.outline, sighting.outline[0]])
    if not (np.abs(corners) < MAX_COORDINATE).all():
        return [vehicle]
    around = distances_along(np.column_stack([corners.real, corners.imag]))
    if around[-1] > LONGEST_OUTLINE:
        return [vehicle]
    points = np.interp(np.union1d(around, np.arange(0.0, around[-1], SAMPLE)), around, corners)
    states = np.zeros((len(points), 4))
    states[:, 0], states[:, 1] = points.real, points.imag
    located = road.locate_states(states)
    station, lateral = located.station, located.lateral
    first, last = float(station.min()), float(station.max())
    if last - first <= LONGEST_VEHICLE:
        if np.ptp(lateral) < NARROWEST_VEHICLE * (last - first):
            vehicle = changed(vehicle, **FIXED)
        return [_box(vehicle, first, last, lateral, road)]
    if last - first > LONGEST_OUTLINE:  # far from a road that loops, stations jump
        return [vehicle]
    # The cuts are at fixed stations, so a piece stays in place as more of the whole comes in sight.
    pieces = []
    for number in range(math.floor(first / PIECE), math.ceil(last / PIECE)):
        start, end = max(number * PIECE, first), min((number + 1) * PIECE, last)
        within = (station > start - SAMPLE) & (station < end + SAMPLE)
        if within.any():
            piece = changed(vehicle, id=f"{vehicle.id}/{number}", **FIXED)
            pieces.append(_box(piece, start, end, lateral[within], road))
    return pieces


def _box(vehicle: Vehicle, start: float, end: float, lateral: Floats, road: Carriageway) -> Vehicle:
    right, left = float(lateral.min()), float(lateral.max())
    ((x, y),) = road.to_map(np.array([(start + end) / 2]), np.array([(right + left) / 2])).tolist()
    length, width = (min(max(size, LEAST_SIZE), MAX_SIZE) for size in (end - start, left - right))
    return changed(vehicle, x=x, y=y, length=length, width=width, heading=None)
