"""A reference driver through many cases at once. It never steers, and never speeds up again."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats
from ccssp_planner.bench.r157.cars import LENGTH, PERIOD
from ccssp_planner.bench.r157.reference_drivers import ReferenceDriver, View
from ccssp_planner.bench.r157.scenarios import Cases, CutIns, subset


class _Egos(NamedTuple):
    """One in each case that is still running."""

    x: Floats  # [m]
    speed: Floats  # [m/s]
    acceleration: Floats  # [m/s^2] over the last step
    deceleration: Floats  # [m/s^2] when last unsafe; the ramp carries on from it
    delay_to_go: Floats  # [steps] it runs down only while unsafe


def reference_crashes(driver: ReferenceDriver, cases: Cases) -> Flags | None:
    """Whether it crashes in each case. None for a scenario that it has no rule for."""
    judge = driver.judge_cut_in if isinstance(cases, CutIns) else driver.judge_ahead
    if judge is None:
        return None
    count = len(cases.gap)
    crashed, running, zero = np.zeros(count, np.bool_), np.arange(count), np.zeros(count)
    egos = _Egos(
        x=zero,
        speed=cases.ego_speed,
        acceleration=zero,
        deceleration=zero,
        delay_to_go=zero + driver.brakes.delay_steps,
    )
    step = 0
    while len(running):
        moment = cases.at(step)
        crashed[running] = crash = moment.crash(egos.x)
        view = View(egos.speed, egos.acceleration, moment.threat.x - egos.x, moment.threat)
        with np.errstate(divide="ignore", invalid="ignore"):  # equal speeds give infinite times
            judgement = judge(view)
        judged = moment.alerted & (view.ahead >= 0)
        egos = _advanced(egos, driver, judged & judgement.unsafe, judgement.wanted)
        step += 1

        gives_verdict = crash | (judged & judgement.ends_run) | _is_out_of_danger(view, cases)
        if (ends := gives_verdict | (step >= cases.steps)).any():
            rest = np.flatnonzero(~ends)
            running, cases = running[rest], subset(cases, rest)
            egos = _Egos._make(values[rest] for values in egos)
    return crashed


def _advanced(egos: _Egos, driver: ReferenceDriver, unsafe: Flags, wanted: Floats | float) -> _Egos:
    waiting = egos.delay_to_go > 0
    braking = np.where(waiting, driver.coasting, driver.brakes.ramp(egos.deceleration, wanted))
    speed = np.where(unsafe, np.maximum(egos.speed - braking * PERIOD, 0.0), egos.speed)
    return _Egos(
        x=egos.x + speed * PERIOD,
        speed=speed,
        acceleration=(speed - egos.speed) / PERIOD,
        deceleration=np.where(unsafe, braking, egos.deceleration),
        delay_to_go=egos.delay_to_go - (unsafe & waiting),
    )


def _is_out_of_danger(view: View, cases: Cases) -> Flags:
    """Behind the other car and never again faster than it, or past it and never again slower."""
    others_least_speed = cases.other_speed if isinstance(cases, CutIns) else 0.0
    stays_behind = (view.ahead > LENGTH) & (view.speed <= others_least_speed)
    stays_ahead = (view.ahead < -LENGTH) & (view.closing_speed >= 0)
    return stays_behind | stays_ahead
