"""An obstacle is a body under one hypothesis, with the path that this gives it."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.planning.lattice.clock import Clock
from ccssp_planner.planning.risk.bodies import Bodies
from ccssp_planner.prediction.assumptions import Assumptions
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.evidence import CARRIES_ON, CHANGES_LEFT, CHANGES_RIGHT, KEEPS_LANE
from ccssp_planner.prediction.forecast import Forecast, lateral_paths
from ccssp_planner.prediction.intention import CHANGED, CHANGING
from ccssp_planner.prediction.leaders import HARDEST_BRAKING
from ccssp_planner.prediction.traffic import Traffic

# The hypotheses that the ego adds. One who PERSISTS heeds neither lanes nor leaders for a moment.
STOPS, PERSISTS, GIVES_WAY = range(CARRIES_ON + 1, CARRIES_ON + 4)
APART = 0.3  # [m] a path that is no further from another adds nothing to it


class Obstacles(NamedTuple):
    body: Indices
    hypothesis: Indices
    belief: Floats  # in the hypothesis, by itself
    s: Floats  # [obstacle, tick] [m] of its centre, from where the ego's is now
    speed: Floats  # [obstacle, tick] [m/s]
    d: Floats  # [obstacle, tick] [m]


class _Prospects(NamedTuple):
    """[vehicle]"""

    lateral: Floats  # [vehicle, hypothesis, tick] [m]
    braking: Floats  # [m/s^2] that is seen
    stops: Floats  # that this goes on to a stop
    trust: Floats  # in its lateral speed


def obstacles_of(
    kept: Indices,
    traffic: Traffic,
    goals: Floats,
    future: Forecast,
    bodies: Bodies,
    model: DriverModel,
    clock: Clock,
    times: Floats,
) -> Obstacles:
    """Those of each of the `kept` bodies are adjacent. In the first it keeps its lane."""
    assumed, shares = model.assumptions, model.surprises.braking_shares
    to_a_stop = max(sum(row[-1] for row in shares) / sum(map(sum, shares)), assumed.stop_share)
    braking = np.minimum(np.maximum(-traffic.acceleration, 0.0), HARDEST_BRAKING)
    braking *= traffic.speed > 0
    prospects = _Prospects(
        lateral=lateral_paths(traffic.without_ids(), goals, float(model.crossing_speed), times),
        braking=braking,
        stops=np.interp(
            braking, (assumed.hard_braking / 2, assumed.hard_braking), (0.0, to_a_stop)
        ),
        trust=1 - traffic.noisy,
    )
    return _obstacles(kept, future, prospects, bodies, clock, times, assumed)


@kernel
def _obstacles(
    kept: Indices,
    future: Forecast,
    prospects: _Prospects,
    bodies: Bodies,
    clock: Clock,
    times: Floats,
    assumed: Assumptions,
) -> Obstacles:
    most, vehicles, count = GIVES_WAY * len(kept), len(future.state), 0
    labels, belief = np.empty((2, most), np.int32), np.zeros(most)
    s, speed, d = np.empty((3, most, len(times)))
    row_of = np.full((len(bodies.s), GIVES_WAY), -1)
    for row, vehicle in enumerate(future.vehicle):
        row_of[vehicle, future.hypothesis[row]] = row
    persists = min(round(assumed.persisting_time / clock.tick), len(times) - 1)
    for body in kept:
        keeping = count
        for hypothesis in range(GIVES_WAY if body < vehicles else 1):
            belief[count] = _belief(future, prospects, body, hypothesis, assumed)
            if not belief[count] > 0:
                continue
            row = row_of[body, hypothesis]
            if row >= 0:
                motion = future.motion
                _finer(motion.travel[row], motion.speed[row], clock, s[count], speed[count])
            else:
                rate = prospects.braking[body] if hypothesis >= STOPS else 0.0
                seconds = np.inf if hypothesis == STOPS else assumed.persisting_time
                _braking(bodies.speed[body], rate, seconds, times, s[count], speed[count])
            for tick in range(len(times)):
                s[count, tick] += bodies.s[body]
                d[count, tick] = bodies.d[body]
                if hypothesis == PERSISTS:
                    drifted = prospects.lateral[body, CARRIES_ON, min(tick, persists)]
                    d[count, tick] += prospects.trust[body] * (drifted - bodies.d[body])
                elif body < vehicles:
                    like = KEEPS_LANE if hypothesis == STOPS else hypothesis
                    d[count, tick] = prospects.lateral[body, like, tick]
            apart = abs(s[count, persists] - s[keeping, persists])
            apart += abs(d[count, persists] - d[keeping, persists])
            if hypothesis != PERSISTS or not apart < APART:
                labels[0, count], labels[1, count], count = body, hypothesis, count + 1
    return Obstacles(
        labels[0, :count], labels[1, :count], belief[:count], s[:count], speed[:count], d[:count]
    )


@leaf
def _belief(
    future: Forecast, prospects: _Prospects, body: int, hypothesis: int, assumed: Assumptions
) -> float:
    """For a lane change, that it is made within the horizon."""
    if hypothesis == KEEPS_LANE:
        return 1.0
    if hypothesis in (CHANGES_LEFT, CHANGES_RIGHT):
        side, last = hypothesis - CHANGES_LEFT, future.state[body, -1]
        return float(last[CHANGING[side]] + last[CHANGED[side]])
    if hypothesis == PERSISTS:
        return assumed.persisting_share
    return float((prospects.stops if hypothesis == STOPS else future.carries_on)[body])


@leaf
def _braking(
    first: float, rate: float, seconds: float, times: Floats, travel: Floats, speed: Floats
) -> None:
    """At that rate, for so many seconds or until it stands."""
    seconds = min(seconds, first / rate) if rate else 0.0
    for tick, time in enumerate(times):
        slowing = min(time, seconds)
        travel[tick] = first * time - rate * slowing * (time - slowing / 2)
        speed[tick] = first - rate * slowing


@leaf
def _finer(travels: Floats, speeds: Floats, clock: Clock, travel: Floats, speed: Floats) -> None:
    """From a motion that is given at each step. After the last, its speed is held."""
    step = clock.per_step * clock.tick
    for tick in range(len(travel)):
        before = min(tick // clock.per_step, clock.steps)
        after, share = min(before + 1, clock.steps), tick / clock.per_step - before
        speed[tick] = speeds[before] + share * (speeds[after] - speeds[before])
        stride = travels[after] - travels[before] if after > before else speeds[before] * step
        sag = (speeds[after] - speeds[before]) * step * share * (1 - share) / 2
        travel[tick] = travels[before] + share * stride - sag
