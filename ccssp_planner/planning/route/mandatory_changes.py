"""What the route asks of the ego: how soon each lane must be left, and a speed that leaves time."""

import math
from collections.abc import Sequence

import numpy as np

from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.route.navigation import Directions, Place
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.leeway import CHANGE_TAKES, Leeway, leeway_from, leeway_to_lane_ends
from ccssp_planner.world.route import Chance, Way

SPARE = 1.2  # [s] for each change, on top of the signal and the change itself
CLEARS_LINE = 0.85  # of a change's duration, after which all of the car is across
CLEAR_OF_TAPER = 10.0  # [m] past it
LEAST_SHARE = 0.25  # of the speed limit; it misses its way rather than go any slower


def leeway_of(
    found: Directions, road: Carriageway, place: Place, is_changing: bool, config: PlannerConfig
) -> tuple[Leeway, float]:
    """Also the highest speed [m/s] at which the changes that the way needs still fit."""
    leeway, chances = leeway_to_lane_ends(road, place.station), list[Chance]()
    if found.goal:
        to_goal, lanes = found.goal.station - place.station, found.goal.lane - place.lane
        is_goal = np.arange(road.lanes) == found.goal.lane
        leeway = leeway_from(np.where(is_goal, np.inf, np.minimum(leeway.distance, to_goal)))
        chances = [Chance(int(np.sign(lanes)), 0.0, to_goal)] * abs(lanes)
    elif found.way:
        leeway, chances = _along(found.way, road, place)
    limit = float(road.speed_limits(place.lane, place.station, math.inf)[0])
    chances = _once_the_lanes_begin(chances, road, place)
    return leeway, _pace(chances, is_changing, LEAST_SHARE * limit, config)


def _along(way: Way, road: Carriageway, place: Place) -> tuple[Leeway, list[Chance]]:
    """Also the ego's own chances, from where it is."""
    lanelet, driven = road.lanelet_at(place.lane, place.station) or (-1, 0.0)
    distance, side = np.full(road.lanes, np.inf), np.zeros(road.lanes, np.int32)
    for one in way.rows[0]:
        if (lane := road.lane_of.get(one)) is None:
            continue
        if one not in way.guides:
            distance[lane] = -np.inf
        elif (guide := way.guides[one]) and not _is_for_a_later_road(way, one):
            latest = min(chance.closes - k * CHANGE_TAKES for k, chance in enumerate(guide))
            distance[lane], side[lane] = latest - driven, guide[0].side
    return Leeway(distance, side), [one.further(-driven) for one in way.guides.get(lanelet, ())]


def _is_for_a_later_road(way: Way, lanelet: int) -> bool:
    """Whether its next change would lead, if it were made here, to a lane that is no better."""
    row, guide = way.rows[0], way.guides[lanelet]
    beside = row.index(lanelet) + guide[0].side
    return 0 <= beside < len(row) and len(way.guides.get(row[beside], guide)) >= len(guide)


def _once_the_lanes_begin(chances: list[Chance], road: Carriageway, place: Place) -> list[Chance]:
    """A lane that opens in a taper is on the map before a car fits in it."""
    lane, later = place.lane, []
    for side, opens, closes in chances:
        lane += side
        gaps = (road.gaps(lane) - place.station).tolist() if 0 <= lane < road.lanes else []
        begins = [
            last + CLEAR_OF_TAPER
            for first, last in gaps
            if first <= max(opens, 0.0) + 1 < last < closes
        ]
        later.append(Chance(side, max(opens, 0.0, *begins), closes))
    return later


def _pace(
    chances: Sequence[Chance], is_changing: bool, least: float, config: PlannerConfig
) -> float:
    """Each run of changes has to fit between where its first may begin and its last must end."""
    each = config.signal_time + config.lane_change_duration + SPARE
    last_one, pace = CLEARS_LINE * config.lane_change_duration + SPARE, math.inf
    for first, (_, opens, _) in enumerate(chances):
        if first == 0 and is_changing:
            before, opens = -config.lane_change_duration / 4, 0.0
        else:
            before = config.signal_time * (opens == 0)
        for last in range(max(first, is_changing), len(chances)):
            seconds = before + (last - first) * each + last_one
            speed = max((chances[last].closes - opens) / seconds, least)
            pace = min(pace, math.sqrt(speed**2 + config.acceleration * opens))
    return pace
