"""How far a car may stay in each lane, before it has to move over to get where it is going."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.world.carriageway import Carriageway

CHANGE_TAKES = 250.0  # [m] allowed for each further lane change, with finding its gap


class Leeway(NamedTuple):
    """[lane] of a carriageway, from one station."""

    distance: Floats  # [m]; infinite if the lane leads on, and negative if it is overdue
    side: Indices  # that it must be left to: +1 left, -1 right, 0 neither


def leeway_to_lane_ends(road: Carriageway, station: float) -> Leeway:
    """For a car that only has to stay on the carriageway."""
    return leeway_from(np.array([road.to_next_end(lane, station) for lane in range(road.lanes)]))


def leeway_from(ends: Floats) -> Leeway:
    """From the distances [m] for which the lanes are of use. The best ones need not be left."""
    distance, side = ends.copy(), np.zeros(len(ends), np.int32)
    best = np.flatnonzero(ends == ends.max()).tolist()
    if len(best) == len(ends):
        return Leeway(np.full(len(ends), np.inf), side)
    for lane in sorted(range(len(ends)), key=lambda one: min(abs(one - other) for other in best)):
        side[lane] = np.sign(min(best, key=lambda other: abs(other - lane)) - lane)
        if side[lane] and side[lane + side[lane]]:
            distance[lane] = min(distance[lane], distance[lane + side[lane]] - CHANGE_TAKES)
    distance[best] = np.inf
    return Leeway(distance, side)
