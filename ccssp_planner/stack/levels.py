"""Tells what is on a bridge above the road, or on a road below it, from what is on it.

To ignore a real obstacle is far worse than to brake for a bridge, so every doubt keeps the object.
"""

import math
from collections.abc import Sequence

from ccssp_planner.stack.sightings import Sighting
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.scene import Vehicle, defect

# By how much the road's height may be misjudged, for each metre from the ego.
MAPPED_DOUBT = 0.01
UNMAPPED_DOUBT = 0.05  # the grade may change ahead
CROSSING_DOUBT = 0.015  # what lies across the road is probably on another
STEEPEST = 0.08  # while the ego has shown no grade
HIGHEST_BRIDGE = 60.0  # [m] further off than this, the two heights have different datums
CROSSING_ANGLE = math.radians(30)
CROSSING_SPEED = 5.0  # [m/s] across the road, which nothing on it reaches


def maybe_on_other_levels(
    sightings: Sequence[Sighting],
    ego: Vehicle,
    ego_z: float,
    grades: Sequence[float],
    headroom: float,
) -> list[Sighting]:
    """A quick first look, which on most roads leaves nothing to look at closely."""
    grade = max(map(abs, grades), default=0.0)
    return [
        one
        for one in sightings
        if abs(one.z - ego_z) + grade * math.hypot(one.vehicle.x - ego.x, one.vehicle.y - ego.y)
        > headroom
    ]


def on_other_levels(
    sightings: Sequence[Sighting],
    ego: Vehicle,
    ego_z: float,
    grades: Sequence[float],
    road: Carriageway,
    headroom: float,
) -> list[Sighting]:
    """Those that clear the road by `headroom`, above or below.

    A tracker in the plane leaves z at 0, so that is believed only of what speeds across the road.
    """
    sightings = [one for one in sightings if not defect(one.vehicle)]
    located = road.locate([ego, *(one.vehicle for one in sightings)])
    heights, is_mapped = road.height(located.station), road.is_mapped(located.station)
    unmapped_doubt, found = UNMAPPED_DOUBT if grades else STEEPEST, []
    for index, one in enumerate(sightings, 1):
        if one.z == 0 and abs(located.lateral_speed[index]) < CROSSING_SPEED:
            continue
        ahead = located.station[index] - located.station[0]
        if road.has_heights and is_mapped[0] and is_mapped[index]:
            rises, doubt = [heights[index] - heights[0]], MAPPED_DOUBT
        else:
            is_across = _is_across(one.vehicle, located.heading[index]) and not one.outline
            rises = [grade * ahead for grade in grades or [0.0]]
            doubt = CROSSING_DOUBT if is_across else unmapped_doubt
        apart = max(one.z - ego_z - max(rises), ego_z + min(rises) - one.z)
        if headroom + doubt * abs(ahead) + abs(one.height) / 2 < apart < HIGHEST_BRIDGE:
            found.append(one)
    return found


def _is_across(vehicle: Vehicle, road_heading: float) -> bool:
    if vehicle.heading is None:
        return False
    return abs(math.sin(vehicle.heading - road_heading)) > math.sin(CROSSING_ANGLE)
