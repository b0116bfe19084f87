"""Who is next ahead of each vehicle and next behind it, in its own lane and in those beside."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel

OWN, LEFT, RIGHT = range(3)
NOBODY = -1
REACH = 150.0  # [m]


class Neighbours(NamedTuple):
    """[vehicle, (OWN, LEFT, RIGHT)] an index, or NOBODY. Centres decide who is ahead."""

    ahead: Indices
    behind: Indices


@kernel
def find_neighbours(station: Floats, lane: Indices) -> Neighbours:
    found = np.full((2, len(lane), 3), NOBODY, np.int32)
    order = np.argsort(station)
    for rank, one in enumerate(order):
        for direction, step in enumerate((1, -1)):
            nearest, missing = found[direction, one], 3
            for other in order[rank::step][1:]:
                if abs(station[other] - station[one]) > REACH or not missing:
                    break
                which = (lane[other] - lane[one]) % 3
                if abs(lane[other] - lane[one]) <= 1 and nearest[which] == NOBODY:
                    nearest[which], missing = other, missing - 1
    return Neighbours(found[0], found[1])
