"""A quick guess at how dangerous a mistake would be for the ego.

It only decides where the trials are spent. A poor guess widens the interval, and biases nothing.
"""

import math

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.sim.contact import EGO, Placed
from ccssp_planner.sim.mistakes.kinds import Mistake
from ccssp_planner.world.carriageway import Carriageway

TIMES = np.arange(0.2, 10.0, 0.2)  # [s]
RESPONSE = 0.8  # [s] from when a mistake shows until the ego brakes in earnest
SHOWS_AT = 0.4  # [m] sideways
CERTAIN_AT = 6.0  # [m/s^2] of braking needed
STEEPNESS = 5
LEAST = 0.002  # for any mistake at all
NEARBY, NEAR = 0.02, 40.0  # added close to the ego, fading over that many metres


def danger(mistake: Mistake, row: int, placed: Placed, road: Carriageway, ego_goal: float) -> float:
    """From LEAST to 1, for an ego that is heading for the lateral position `ego_goal`."""
    ahead = float(placed.station[row] - placed.station[EGO])
    floor = LEAST + NEARBY * math.exp(-abs(ahead) / NEAR)
    reach = float(placed.length[row] + placed.length[EGO]) / 2
    if ahead < -3 * reach or not (mistake.braking or mistake.crossing_speed):
        return floor
    moved = _moved_over(mistake, float(road.widths.mean()))
    lateral, own = placed.lateral[row] + mistake.side * moved, float(placed.lateral[EGO])
    aside = np.maximum(lateral - max(own, ego_goal), min(own, ego_goal) - lateral)
    in_the_way = aside < (placed.width[row] + placed.width[EGO]) / 2
    if not in_the_way.any():
        return floor
    gap = ahead - reach + _travel(mistake, float(placed.speed[row])) - placed.speed[EGO] * TIMES
    if gap[in_the_way.argmax()] < -3 * reach:  # the ego is past by then
        return floor
    shows = TIMES[(moved > SHOWS_AT).argmax()] if mistake.side else 0.0
    braking_for = np.maximum(TIMES - shows - RESPONSE, 0.1)
    needed = float((-2 * gap / braking_for**2)[in_the_way].max(initial=0.0))
    return min(floor + (needed / CERTAIN_AT) ** STEEPNESS, 1.0)


def _travel(mistake: Mistake, speed: float) -> Floats:
    if not mistake.braking:
        return speed * TIMES
    braking_for = np.minimum(TIMES, speed * mistake.shed / mistake.braking)
    return speed * TIMES - mistake.braking * braking_for * (TIMES - braking_for / 2)


def _moved_over(mistake: Mistake, lane_width: float) -> Floats:
    drifted = np.minimum(mistake.drift_speed * TIMES, mistake.drift)
    sets_off = mistake.drift / mistake.drift_speed + mistake.lingers if mistake.drift else 0.0
    return np.minimum(drifted + mistake.crossing_speed * (TIMES - sets_off).clip(0), lane_width)
