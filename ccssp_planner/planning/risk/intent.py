"""How far to believe that a driver is changing lane, given that the ego may be in their way."""

import math

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.prediction.intention import MOVES_OVER
from ccssp_planner.prediction.surprises import CRITICAL_BRAKING, CRITICAL_DELAY, Surprises

LEAST_ACCEPTANCE = 1e-3  # so that plain evidence still wins
BLUR = 2.0  # [m] over which one kind of gap turns into the next
PRESSING = (0.5, 1.0)  # [m/s] sideways; a driver who comes on so fast is not minding the gap
# Between these beliefs, a change turns from something that later cycles can wait for into something
# that the whole plan must reckon with.
COMMITTED = (0.3, 0.8)
TOO_QUICK_TO_TURN_BACK = (2.0, 3.0)  # [s] for the ego's lane change, from surely to not at all


def acceptances(surprises: Surprises) -> tuple[float, float]:
    """How much rarer than a merely short gap a driver takes a critical one, and none at all."""
    usual = max(surprises.short_gap_rate, 1e-9)
    critical, none = (
        min(max(rate / usual, LEAST_ACCEPTANCE), 1.0)
        for rate in (surprises.critical_gap_rate, surprises.sideswipe_rate)
    )
    return critical, none


def setting_off_unawares(state: Floats, config: PlannerConfig) -> Floats:
    """[vehicle, side] that a driver makes for a lane in the moments before the ego shows in it.

    They see no short gap there, so they go at their ordinary rate, which the chain's `state` gives.
    An ego that moves over slowly sees them in time, and turns back.
    """
    rate = (state[:, -1] - state[:, 0]) @ MOVES_OVER / (config.steps * config.step)
    duration = config.lane_change_duration
    return rate * duration / 2 * np.interp(duration, TOO_QUICK_TO_TURN_BACK, (1.0, 0.0))


@kernel
def acceptance(ahead: float, reach: float, closing: float, rarer: tuple[float, float]) -> float:
    """Of the gap that a driver so far `ahead` would take. `closing` is the ego's excess speed."""
    gap = abs(ahead) - reach
    closes = max(closing if ahead > 0 else -closing, 0.0)
    critical = ramp(closes * (CRITICAL_DELAY + closes / (2 * CRITICAL_BRAKING)) - gap, -BLUR, BLUR)
    alongside = ramp(-gap, -BLUR, BLUR)
    return math.exp((critical - alongside) * math.log(rarer[0]) + alongside * math.log(rarer[1]))


@kernel
def minds_the_gap(towards: float, noisy: float) -> float:
    """From 1 to 0 as a lateral speed that can be believed grows."""
    return 1 - (1 - noisy) * ramp(towards, *PRESSING)


@kernel
def belief(changing: float, accepts: float) -> tuple[float, float]:
    """Bayes's rule. Returns the parts of the result that are committed, and only suspected."""
    posterior = changing * accepts / (1 - changing + changing * accepts)
    committed = posterior * ramp(posterior, *COMMITTED)
    return committed, posterior - committed


@kernel
def ramp(value: float, low: float, high: float) -> float:
    return min(max((value - low) / (high - low), 0.0), 1.0)
