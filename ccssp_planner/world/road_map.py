"""What a reader makes of a road's file."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.corridors import carriageways
from ccssp_planner.world.lane_graph import LaneGraph, Lanelet

NAMED = 5  # things of one kind that a warning spells out


class RoadMap(NamedTuple):
    carriageways: Sequence[Carriageway]
    graph: LaneGraph | None = None  # where lanes fork or join
    warnings: tuple[str, ...] = ()  # what was left out or assumed

    @classmethod
    def of_lanelets(
        cls, lanelets: Mapping[int, Lanelet], warnings: Sequence[str] = ()
    ) -> "RoadMap":
        graph = LaneGraph(lanelets)
        has_neighbours = any(len(row) > 1 for row in graph.rows)
        if has_neighbours and not any(any(one.may_change) for one in graph.lanelets.values()):
            warnings = [
                *warnings,
                "no line on this map may be crossed, so the ego never changes lane",
            ]
        return cls(carriageways(graph), graph, tuple(warnings))


def listed(names: Sequence[object]) -> str:
    more = f" and {len(names) - NAMED} more" if len(names) > NAMED else ""
    return ", ".join(map(str, names[:NAMED])) + more
