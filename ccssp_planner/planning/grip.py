"""The car's limits on today's road, in the bend that it is in."""

import copy
import math

from ccssp_planner.motion.steering import Sideways
from ccssp_planner.planning.config import PlannerConfig

GRAVITY = 9.81  # [m/s^2]
BEND_SHARE, SIDEWAYS_SHARE = 0.4, 0.6  # of the grip: for a bend, and for an escape within one
LEAST = 0.5  # [m/s^2] that is always left for steering


def within_grip(config: PlannerConfig, in_bend: float = 0.0) -> PlannerConfig:
    """The config with limits that keep within the friction circle, even when all are used at once.

    The road's bends take `in_bend` [m/s^2] sideways. Braking has what steering leaves.
    """
    grip = config.grip * GRAVITY
    in_bend = min(in_bend, SIDEWAYS_SHARE * grip)
    spare = SIDEWAYS_SHARE * grip - in_bend
    usual = Sideways.for_a_change(config.lane_change_duration)
    swerve = min(config.swerve_acceleration, spare)
    change = min(usual.acceleration, max(spare, LEAST))
    sideways = min(in_bend + max(swerve, change), SIDEWAYS_SHARE * grip)
    braking = min(config.full_braking, math.sqrt(grip**2 - sideways**2))
    limits = {
        "bend_acceleration": min(config.bend_acceleration, BEND_SHARE * grip),
        "swerve_acceleration": swerve,
        "lane_change_duration": config.lane_change_duration
        * math.sqrt(usual.acceleration / change),
        "full_braking": braking,
        "acceleration": min(config.acceleration, braking / 2),
    }
    limited = copy.copy(config)  # without the checks, whose ranges are for what users write
    vars(limited).update(limits)
    return limited
