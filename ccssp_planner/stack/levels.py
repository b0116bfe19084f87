"""Tells what is on a bridge above the road, or on a road below it, from what is on it.

To ignore a real obstacle is far worse than to brake for a bridge, so every doubt keeps the object.
The greatest doubt is whether the tracker and the localiser measure z from the same datum.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ccssp_planner.stack.sightings import Sighting
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.scene import Vehicle, defect, heading_of

# By how much the road's height may be misjudged, for each metre from the ego.
MAPPED_DOUBT = 0.01
UNMAPPED_DOUBT = 0.05  # the grade may change ahead
CROSSING_DOUBT = 0.015  # what lies across the road is probably on another
STEEPEST = 0.08  # while the ego has shown no grade
HIGHEST_BRIDGE = 60.0  # [m] further off than this, the two heights have different datums
USUAL_BRIDGE = 25.0  # [m] likewise, while nothing shows that they share one
CROSSING_ANGLE = math.radians(30)
CROSSING_SPEED = 5.0  # [m/s] across the road, which nothing on it reaches


class EgoLevel(NamedTuple):
    vehicle: Vehicle
    z: float  # [m]
    grades: Sequence[float]  # the road's rise per metre, by each way of telling
    headroom: float  # [m]


class Levels(NamedTuple):
    ignored: list[Sighting]  # known to be on another level
    doubted: list[Sighting]  # they seem to be, but count


def maybe_on_other_levels(sightings: Sequence[Sighting], ego: EgoLevel) -> list[Sighting]:
    """A quick first look, which on most roads leaves nothing to look at closely."""
    grade, x, y = max(map(abs, ego.grades), default=0.0), ego.vehicle.x, ego.vehicle.y
    return [
        one
        for one in sightings
        if abs(one.z - ego.z) + grade * math.hypot(one.vehicle.x - x, one.vehicle.y - y)
        > ego.headroom
    ]


def shows_shared_datum(sightings: Sequence[Sighting], ego: EgoLevel) -> bool:
    """Whether something that goes the ego's way is surely reported at the road's height."""
    heading = heading_of(ego.vehicle)

    def is_level(one: Sighting) -> bool:
        dx, dy = one.vehicle.x - ego.vehicle.x, one.vehicle.y - ego.vehicle.y
        ahead = dx * math.cos(heading) + dy * math.sin(heading)
        misfit = max(abs(one.z - ego.z - grade * ahead) for grade in ego.grades or [0.0])
        return misfit + UNMAPPED_DOUBT * math.hypot(dx, dy) < ego.headroom

    return any(
        one.z != 0
        and not defect(one.vehicle)
        and is_level(one)
        and not _is_across(one.vehicle, heading)
        for one in sightings
    )


def sort_by_level(
    sightings: Sequence[Sighting], ego: EgoLevel, road: Carriageway, shares_datum: bool
) -> Levels:
    """Those that clear the road by the headroom, above or below.

    Unless the datum is known to be shared, a height needs a second sign: the ego's agrees with the
    map's, or the object speeds across the road and nothing that goes along it seems as far off.
    """
    sightings = [one for one in sightings if not defect(one.vehicle)]
    located = road.locate([ego.vehicle, *(one.vehicle for one in sightings)])
    heights, is_mapped = road.height(located.station), road.is_mapped(located.station)
    has_heights = bool(road.has_heights and is_mapped[0])
    clear: list[tuple[Sighting, float, bool]] = []  # each, how far off it is [m], and if it crosses
    for index, one in enumerate(sightings, 1):
        is_crossing = abs(located.lateral_speed[index]) >= CROSSING_SPEED
        if one.z == 0 and not is_crossing:  # as a tracker in the plane leaves it
            continue
        ahead = located.station[index] - located.station[0]
        if has_heights and is_mapped[index]:
            rises, doubt = [heights[index] - heights[0]], MAPPED_DOUBT
        else:
            rises = [grade * ahead for grade in ego.grades or [0.0]]
            doubt = UNMAPPED_DOUBT if ego.grades else STEEPEST
            if _is_across(one.vehicle, located.heading[index]) and not one.outline:
                doubt = CROSSING_DOUBT
        apart = max(one.z - ego.z - max(rises), ego.z + min(rises) - one.z)
        if apart > ego.headroom + doubt * abs(ahead) + abs(one.height) / 2:
            clear.append((one, apart, is_crossing))

    agrees_with_map = has_heights and ego.z != 0 and abs(ego.z - heights[0]) < ego.headroom
    only_crossing = all(is_crossing for _, _, is_crossing in clear)
    has_second_sign = agrees_with_map or only_crossing
    furthest = HIGHEST_BRIDGE if shares_datum else USUAL_BRIDGE if has_second_sign else 0.0
    return Levels(
        ignored=[one for one, apart, _ in clear if apart < furthest],
        doubted=[one for one, apart, _ in clear if apart >= furthest],
    )


def _is_across(vehicle: Vehicle, road_heading: float) -> bool:
    if vehicle.heading is None and not (vehicle.vx or vehicle.vy):
        return False
    return abs(math.sin(heading_of(vehicle) - road_heading)) > math.sin(CROSSING_ANGLE)
