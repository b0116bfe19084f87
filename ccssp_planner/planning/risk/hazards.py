"""The table of hazards: who may do what without warning, how often, and how soon it shows.

To add one, add a row to `hazard_table`. Nothing else knows one from another.
"""

import functools
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.risk.surroundings import Surroundings
from ccssp_planner.prediction.assumptions import Assumptions
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.evidence import Evidence
from ccssp_planner.prediction.intention import CHANGED, CHANGING
from ccssp_planner.prediction.ramps import ramp
from ccssp_planner.prediction.surprises import HARDNESS, SHED, SLOW, Surprises

# Who: each of these multiplies the rate, by a figure for each road user and side.
MOVING = 0  # 1 for whatever moves
EACH_KM = 1  # the km that it drives in an hour
FLOWING, QUEUEING = 2, 3  # 1 for a driver who is not slow, or is; more where their lane ends
ON_FOOT = 4
UNAWARE = 5  # the lane changes an hour of one who would not see the ego's own change in time
AHEAD, LEVEL = range(2)  # where it is: wholly ahead of the ego, or not


class Severity(NamedTuple):
    """What the road user does along the road, in a share of the cases."""

    share: float = 1.0
    braking: float = 0.0  # [m/s^2]
    shed: float = 0.0  # the share of its speed that it loses so
    uncovers: float = 0.0  # [s] ahead of it stands something, which takes its place


class Hazard(NamedTuple):
    words: str  # that follow the road user's name
    who: int
    rates: tuple[float, float]  # [1/h] while it is AHEAD, and while it is LEVEL
    notice: float  # [s] until the tracks show it
    lateral_speed: float = 0.0  # [m/s] at which it comes over into the next lane, to either side
    severities: tuple[Severity, ...] = (Severity(),)
    while_changing: bool = False  # whether it needs the ego to be changing lane


def hazard_table(rates: Surprises, crossing_speed: float, assumed: Assumptions) -> list[Hazard]:
    brakings, uncovering = _brakings(rates), (Severity(uncovers=assumed.late_swerve_lead),)
    dodges = rates.obstacle_rate * assumed.late_swerve_share
    along, across = assumed.notice_braking, assumed.notice_sideways
    # fmt: off
    return [
        Hazard("brakes hard without warning", MOVING,
               (rates.braking_rate, 0.0), along, severities=brakings),
        Hazard("hides something that stands in the lane", EACH_KM,
               (dodges, 0.0), along, severities=uncovering),
        Hazard("cuts in without warning", FLOWING,
               (rates.critical_gap_rate, rates.sideswipe_rate), across, crossing_speed),
        Hazard("pulls out without warning", QUEUEING,
               (rates.pull_out_rate, rates.sideswipe_rate), across, assumed.pull_out_speed),
        Hazard("makes for the same gap as the ego", UNAWARE,
               (1.0, 1.0), across, crossing_speed, while_changing=True),
        Hazard("steps into the lane", ON_FOOT,
               (rates.step_out_rate, rates.sideswipe_rate), across, assumed.walking_speed),
    ]
    # fmt: on


def _brakings(rates: Surprises) -> tuple[Severity, ...]:
    """The fitted classes. To save time, neighbours in hardness are one, at their mean."""
    shares = np.reshape(rates.braking_shares, (-1, 2, len(SHED))) / np.sum(rates.braking_shares)
    return tuple(
        Severity(own.sum(), np.average(hardness, weights=own), shed)
        for pair, hardness in zip(shares, np.reshape(HARDNESS, (-1, 2)), strict=True)
        for own, shed in zip(pair.T, SHED, strict=True)
        if own.sum() > 0
    )


class Hazards(NamedTuple):
    """The table as arrays. A hazard that comes over has a row for each side."""

    side: Floats  # +1 to the left, -1 to the right, 0 for one that stays in its lane
    notice: Floats
    lateral_speed: Floats
    while_changing: Floats
    severities: Floats  # [row, severity, Severity's fields] the worst first; a share of 0 ends them
    rates: Floats  # [row, (AHEAD, LEVEL)] [1/s]
    exposure: Floats  # [body, row] the figure of its `who`


class _Rows(NamedTuple):
    words: tuple[str, ...]
    who: Indices  # [row] its column among a body's figures
    hazards: Hazards  # without the exposure


def hazards_around(
    around: Surroundings, d: float, model: DriverModel, config: PlannerConfig
) -> tuple[tuple[str, ...], Hazards]:
    """Each row's words, and the rows, for an ego that is at `d` now."""
    assumed, bodies = model.assumptions, around.bodies
    rows = _rows(model.surprises, model.crossing_speed, assumed)
    limit = assumed.turning_back_time
    too_quick = 1 - ramp(config.lane_change_duration, (2 * limit / 3, limit))
    is_elsewhere = (
        np.abs(around.evidence.goals[:, 1:] - d)
        > bodies.half_width[: len(around.chains), np.newaxis]
    )
    unaware = is_elsewhere * too_quick * 3600 / config.horizon
    who = _who(bodies.speed, around.evidence, around.chains, unaware, assumed)
    return rows.words, rows.hazards._replace(exposure=who.take(rows.who, axis=1))


@functools.lru_cache(maxsize=4)
def _rows(rates: Surprises, crossing_speed: float, assumed: Assumptions) -> _Rows:
    rows = [
        (hazard, side)
        for hazard in hazard_table(rates, crossing_speed, assumed)
        for side in ((1, -1) if hazard.lateral_speed else (0,))
    ]
    most = max(len(hazard.severities) for hazard, _ in rows)
    severities = np.zeros((len(rows), most, len(Severity._fields)))
    for own, (hazard, _) in zip(severities, rows, strict=True):
        own[: len(hazard.severities)] = sorted(
            hazard.severities, key=lambda one: (-one.shed, -one.braking)
        )
    numbers = [(side, one.notice, one.lateral_speed, one.while_changing) for one, side in rows]
    sides, notice, lateral_speed, while_changing = np.array(numbers, float).T.copy()
    per_second = np.array([one.rates for one, _ in rows], float) / 3600
    return _Rows(
        words=tuple(hazard.words for hazard, _ in rows),
        who=np.array([2 * hazard.who + (side < 0) for hazard, side in rows]),
        hazards=Hazards(
            sides, notice, lateral_speed, while_changing, severities, per_second, np.empty((0, 0))
        ),
    )


@kernel
def _who(
    speeds: Floats, evidence: Evidence, chains: Floats, unaware: Floats, assumed: Assumptions
) -> Floats:
    """[body, 2 * who + side]. A fixture does nothing."""
    who = np.zeros((len(speeds), UNAWARE + 1, 2))
    for one, chain in enumerate(chains):
        speed, is_driver = max(speeds[one], 0.0), evidence.able[one].max()
        lane_ends = np.exp(-evidence.to_end[one] / assumed.lane_end_reach)
        driver = is_driver * (1 + assumed.lane_end_factor * lane_ends)
        flows = ramp(speed, (SLOW / 2, 3 * SLOW / 2))
        for side in range(2):
            changes = (
                chain[-1, CHANGING[side]] + chain[-1, CHANGED[side]] - chain[0, CHANGING[side]]
            )
            own = who[one, :, side]
            own[MOVING], own[EACH_KM] = min(speed / SLOW, 1.0), 3.6 * speed
            own[FLOWING], own[QUEUEING] = driver * flows, driver * (1 - flows)
            own[ON_FOOT], own[UNAWARE] = evidence.steps_out[one, side], changes * unaware[one, side]
    return who.reshape(len(speeds), -1)
