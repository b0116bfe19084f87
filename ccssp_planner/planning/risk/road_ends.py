"""Where the road is not, as things that stand there: the ends of lanes, and the road's edges."""

import numpy as np

from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.risk.escape import NEVER
from ccssp_planner.prediction.traffic import CLASS_CODES, Traffic
from ccssp_planner.world.carriageway import Carriageway

WIDTH = 1.8  # [m] of each
RUN_OFF = 1.5  # [m] beyond the outermost line, where something is taken to stand
EDGES = ("right edge of the road", "left edge of the road")

Wall = tuple[str, float, float, float]  # its name, where it begins and ends, and its lateral centre


def walls_around(ego: Ego, road: Carriageway, reach: float) -> Traffic | None:
    """They are fixed in the map, so the error of the ego's pose counts against them in full."""
    walls = _lane_ends(ego, road, reach) + _edges(ego, road, reach)
    if not walls:
        return None
    first, last, lateral = np.array([wall[1:] for wall in walls]).T
    return Traffic.of(
        [wall[0] for wall in walls],
        station=(first + last) / 2,
        lateral=lateral,
        length=last - first,
        width=WIDTH,
        position_stddev=ego.position_stddev,
        lateral_stddev=ego.position_stddev,
        follows_lanes=0.0,
        object_class=CLASS_CODES["static"],
    )


def _lane_ends(ego: Ego, road: Carriageway, reach: float) -> list[Wall]:
    """Each nearby place where a lane is absent."""
    walls = []
    for lane in range(road.lanes):
        for first, last in road.walls(lane).clip(ego.station - reach, ego.station + reach).tolist():
            is_beside = first < ego.station < last + ego.length and last < ego.station + reach
            if is_beside and road.lanelet_at(lane, ego.station) and _reaches_into(lane, ego, road):
                continue  # it is in the taper where this lane opens, and that is road
            if first < last:
                what, there = ("end", first - 1) if first > ego.station else ("start", last + 1)
                name = f"{what} of lane {road.lane_id(lane, there)}"
                walls.append((name, first, last, float(road.centres[lane])))
    return walls


def _edges(ego: Ego, road: Carriageway, reach: float) -> list[Wall]:
    """The ego plans to stay in its lanes, so only a pose that is far out takes it there."""
    if NEVER * ego.position_stddev < RUN_OFF:
        return []
    beyond, along = RUN_OFF + WIDTH / 2, (ego.station - reach, ego.station + reach)
    return [
        (EDGES[0], *along, float(road.lines[0]) - beyond),
        (EDGES[1], *along, float(road.lines[-1]) + beyond),
    ]


def _reaches_into(lane: int, ego: Ego, road: Carriageway) -> bool:
    return bool(abs(ego.lateral - road.centres[lane]) < (road.widths[lane] + ego.width) / 2)
