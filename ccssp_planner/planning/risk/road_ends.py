"""Where the road is not, as things that stand there: the ends of lanes, and the road's edges."""

from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.risk.bodies import Fixture
from ccssp_planner.prediction.assumptions import Assumptions
from ccssp_planner.world.carriageway import Carriageway

EDGES = ("right edge of the road", "left edge of the road")


def road_ends(ego: Ego, road: Carriageway, reach: float, assumed: Assumptions) -> list[Fixture]:
    """They are fixed in the map, so the error of the ego's pose counts against them.

    A plan has to keep within the verge. A pose that is out costs a collision only further off.
    """
    beyond = min(assumed.verge + 2 * ego.position_stddev, max(assumed.run_off, assumed.verge))
    return _lane_ends(ego, road, reach, beyond) + _edges(ego, road, reach, beyond, assumed.verge)


def _lane_ends(ego: Ego, road: Carriageway, reach: float, beyond: float) -> list[Fixture]:
    """Each nearby place where a lane is absent."""
    walls = []
    for lane in range(road.lanes):
        for first, last in road.walls(lane).clip(ego.station - reach, ego.station + reach).tolist():
            is_beside = first < ego.station < last + ego.length and last < ego.station + reach
            if is_beside and road.lanelet_at(lane, ego.station) and _reaches_into(lane, ego, road):
                continue  # it is in the taper where this lane opens, and that is road
            if first < last:
                what, there = ("end", first - 1) if first > ego.station else ("start", last + 1)
                name, width = f"{what} of lane {road.lane_id(lane, there)}", road.widths[lane]
                place = (first + last) / 2, road.centres[lane]
                walls.append(Fixture(name, *place, last - first, max(width - 2 * beyond, 0.0)))
    return walls


def _edges(ego: Ego, road: Carriageway, reach: float, beyond: float, verge: float) -> list[Fixture]:
    """An edge looks the same wherever the ego is, so it moves along with it.

    A car that is wide for its lane, or whose tail is off it already, has as much room again as the
    verge. Pointing off the road earns it none.
    """
    half, tail = ego.width / 2 + verge, ego.lateral - ego.nose
    right = min(road.lines[0], min(road.centres[0], tail) - half) - beyond
    left = max(road.lines[-1], max(road.centres[-1], tail) + half) + beyond
    return [
        Fixture(name, ego.station, edge + side * reach / 2, 2 * reach, reach, ego.speed)
        for name, edge, side in zip(EDGES, (right, left), (-1, 1), strict=True)
    ]


def _reaches_into(lane: int, ego: Ego, road: Carriageway) -> bool:
    return bool(abs(ego.lateral - road.centres[lane]) < (road.widths[lane] + ego.width) / 2)
