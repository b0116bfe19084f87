"""Whether the road itself, and what is on it, lets a car go on at some speed."""

import numpy as np

from ccssp_planner.arrays import Flags
from ccssp_planner.judges.drive import Drive
from ccssp_planner.judges.ground import Frenet

LOOKS_AHEAD = 8.0  # [s] for bends, limits and the end of the lane
EASY_BEND = 0.75  # of the sideways acceleration that the driver would accept
EASY_BRAKING = 2.0  # [m/s^2]
HEADWAY, GAP_AT_REST = 0.8, 5.0  # [s], [m] that are well clear, ahead
SIDE_GAP = 0.7  # [m] likewise, to the side


def road_allows(drive: Drive, cycle: int, lane: int, speed: float) -> bool:
    """By its limits, its bends, the lane's end and the range of the sensors."""
    ground, car, s = drive.ground, drive.car, drive.own.s[cycle]
    ahead = ground.stretch(s, s + max(speed * LOOKS_AHEAD, speed**2 / (2 * EASY_BRAKING)))
    return bool(
        ground.has_lane(lane, ahead)
        and speed <= min(ground.limits[lane, ahead].min(), car.desired_speed) + 1.0
        and speed**2 * np.abs(ground.curvature[ahead]).max() <= EASY_BEND * car.bend_acceleration
        and speed + speed**2 / (2 * car.braking) <= 0.8 * car.sight_ahead
    )


def is_in_the_way(ego: Frenet, others: Frenet) -> Flags:
    """Whether each of the others is less than well clear, beside or ahead of the ego."""
    closing = np.maximum(ego.speed - others.speed, 0.0)
    wanted = GAP_AT_REST + HEADWAY * ego.speed + closing**2 / (2 * EASY_BRAKING)
    ahead, lengths = others.s - ego.s, ego.half_length + others.half_length
    is_beside = np.abs(others.d - ego.d) < ego.half_width + others.half_width + SIDE_GAP
    return is_beside & (ahead > -lengths) & (ahead < lengths + wanted)
