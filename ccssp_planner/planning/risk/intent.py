"""How far to believe that a driver is changing lane, given that the ego may be in their way."""

import math

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.risk.bodies import Bodies
from ccssp_planner.prediction.assumptions import Assumptions
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.evidence import KEEPS_LANE
from ccssp_planner.prediction.forecast import Forecast
from ccssp_planner.prediction.intention import CHANGING, KEEPING, carry_forward
from ccssp_planner.prediction.ramps import ramp
from ccssp_planner.prediction.surprises import CRITICAL_BRAKING, CRITICAL_DELAY
from ccssp_planner.prediction.traffic import Traffic

BLUR = (-2.0, 2.0)  # [m] over which one kind of gap turns into the next


def revised_chains(
    ego: Ego, traffic: Traffic, goals: Floats, future: Forecast, bodies: Bodies, model: DriverModel
) -> Floats:
    """The Forecast's `state`. Drivers seldom take a critical gap, and hardly ever one that is not
    there, so Bayes's rule lowers the belief in such a change by the rates of those mistakes."""
    surprises, assumed = model.surprises, model.assumptions
    critical, none = (
        min(max(rate / max(surprises.short_gap_rate, 1e-9), assumed.least_acceptance), 1.0)
        for rate in (surprises.critical_gap_rate, surprises.sideswipe_rate)
    )
    state, place = future.state.copy(), (ego.lateral, ego.speed)
    sideways = traffic.lateral_speed, traffic.noisy
    _revise(state, future.transition, goals, sideways, bodies, place, (critical, none), assumed)
    return state


@kernel
def _revise(
    state: Floats,
    transition: Floats,
    goals: Floats,
    sideways: tuple[Floats, Floats],
    bodies: Bodies,
    ego: tuple[float, float],
    rarer: tuple[float, float],
    assumed: Assumptions,
) -> None:
    """`sideways` is each one's lateral speed and how noisy that is; `ego` its d and its speed."""
    pressing = assumed.pressing_speed / 2, assumed.pressing_speed
    arriving = assumed.arriving_within / 3, assumed.arriving_within
    for one, now in enumerate(state[:, 0]):
        closing, noisy = ego[1] - bodies.speed[one], sideways[1][one]
        accepts = _acceptance(bodies.s[one], bodies.half_length[one], closing, rarer)
        for side, sign in enumerate((1, -1)):
            is_egos = ramp(bodies.half_width[one] - abs(goals[one, 1 + side] - ego[0]), (-0.5, 0.5))
            minds_the_gap = 1 - (1 - noisy) * ramp(sign * sideways[0][one], pressing)
            likelihood, prior = accepts ** (is_egos * minds_the_gap), now[CHANGING[side]]
            belief = prior * likelihood / (1 - prior + prior * likelihood)
            # Were one who is still arriving taken to sweep on, the ego would dodge into their lane.
            belief *= 1 - ramp(sign * (goals[one, KEEPS_LANE] - bodies.d[one]), arriving)
            now[CHANGING[side]], now[KEEPING] = belief, now[KEEPING] + prior - belief
        carry_forward(state[one], transition[one])


@kernel
def _acceptance(
    ahead: float, half_length: float, closing: float, rarer: tuple[float, float]
) -> float:
    """Of the gap that a driver so far `ahead` would take, against one that is merely short."""
    gap = abs(ahead) - half_length
    closes = max(closing if ahead > 0 else -closing, 0.0)
    critical = ramp(closes * (CRITICAL_DELAY + closes / (2 * CRITICAL_BRAKING)) - gap, BLUR)
    alongside = ramp(-gap, BLUR)
    return math.exp((critical - alongside) * math.log(rarer[0]) + alongside * math.log(rarer[1]))
