"""The ways in which one obstacle can cost the ego a collision or a short gap, and their numbers.

Each term is the product of a part along the road, which depends on the ego's move, and a part
across it, which depends on its shift. docs/model.md explains them under these names.
"""

import itertools
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.surprises import HARDNESS, SHED

_numbers = itertools.count()
MEETS = next(_numbers)  # their paths join where the two overlap, or the ego can no longer stop
CLOSES = next(_numbers)  # the ego comes too near to stop behind it
LEADER_BRAKES = next(_numbers)
CUTS_IN = next(_numbers)  # a driver who showed no sign of it yet
MAY_BE_CUTTING_IN = next(_numbers)  # one who does show signs
FOLLOWER_CUT_OFF = next(_numbers)  # their paths join ahead of a driver who then responds too late
FOLLOWER_LATE = next(_numbers)  # likewise one who is behind the ego already
KEEPS_BRAKING = next(_numbers)  # a leader who is seen to brake hard goes on to a stop
ESCAPE_FAILS = next(_numbers)  # the ego swerves, and hits it all the same
RISKS = TAILGATING = next(_numbers)  # from here on they are costs
CROWDING_FOLLOWER = next(_numbers)
IN_BLIND_SPOT = next(_numbers)
TERMS = next(_numbers)

NOTICES_BRAKING = 0.25  # [s] until the tracks show that a leader brakes in earnest
NOTICES_CUT_IN = 0.5  # [s] from when a driver sets off
SEVERITY_SPREAD = 0.15  # of the gap that a class of braking takes, between the class's members
TIMING_SPREAD = 0.4  # [s] of when a cut-in is noticed, and of when it arrives
FOLLOWER_BRAKING = 7.0  # [m/s^2] once a follower responds in earnest
RANGE_SPREAD = 0.05  # of sensor_range, at which something is first seen


class Settings(NamedTuple):
    """Rates are per second. Those without a comment are the config's or the driver model's."""

    step: float
    full_braking: float
    reaction_time: float
    latency: float  # [s] from when something shows in the tracks until the car begins to respond
    brakings: Floats  # [class, (rate, hardness, share of the speed shed)]
    critical_gap_rate: float
    pull_out_rate: float
    sideswipe_rate: float
    response_time: float
    response_braking: float
    desired_speed: float
    acceleration: float
    time_headway: float
    standstill_gap: float
    cost_headway: float  # a step
    cost_blind_spot: float  # a step
    cost_progress: float


def settings_for(desired_speed: float, drivers: DriverModel, config: PlannerConfig) -> Settings:
    surprises = drivers.surprises
    shares = np.ravel(surprises.braking_shares)
    rates = surprises.braking_rate / 3600 * shares / shares.sum()
    return Settings(
        step=config.step,
        full_braking=config.full_braking,
        reaction_time=config.reaction_time,
        latency=latency(config),
        brakings=np.column_stack([rates, np.repeat(HARDNESS, len(SHED)), SHED * len(HARDNESS)]),
        critical_gap_rate=surprises.critical_gap_rate / 3600,
        pull_out_rate=surprises.pull_out_rate / 3600,
        sideswipe_rate=surprises.sideswipe_rate / 3600,
        response_time=float(surprises.response_time),
        response_braking=float(surprises.response_braking),
        desired_speed=float(desired_speed),
        acceleration=config.acceleration,
        time_headway=config.time_headway
        + max(config.reaction_time - PlannerConfig.reaction_time, 0.0),
        standstill_gap=config.standstill_gap,
        cost_headway=config.cost_headway * config.step,
        cost_blind_spot=config.cost_blind_spot * config.step,
        cost_progress=config.cost_progress,
    )


def latency(config: PlannerConfig) -> float:
    """On average, the next cycle is half a period away."""
    return config.reaction_time + 0.5 / config.rate
