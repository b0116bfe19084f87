"""What the risk needs to know of a thing that the ego could hit, relative to the ego."""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.cost.courtesy import deference
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.risk import intent
from ccssp_planner.planning.risk.escape import chance
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.evidence import CARRIES_ON, Evidence
from ccssp_planner.prediction.forecast import Forecast
from ccssp_planner.prediction.intention import CHANGING
from ccssp_planner.prediction.leaders import HARDEST_BRAKING
from ccssp_planner.prediction.surprises import SLOW
from ccssp_planner.prediction.traffic import Traffic

STAYING = 0  # the first of an obstacle's lateral paths; then it changes left, or right
LOOKAHEAD = 10.0  # [s] after the horizon, over which a slow leader is held against its lane
PULL_OUTS = 2  # room for this many is left at the end of a lane, since one may be aborted
LEAST_WIDTH = 1.8  # [m] of what the ego comes up behind: a motorcycle may use a car's room
WALL_SPREAD = 0.1  # [m] of where a lane ends
ABSORBED_AFTER = 1.0  # [s] in which the ego responds to a position error, which so stops growing
SEEN_BRAKING = (1.5, 3.0)  # [m/s^2] from noise to a hard braking
LEAST_STOPPING = (
    0.4  # of hard brakings end in a stop; provoked ones, which fit leaves out, often do
)
SWAY = (0.05, 0.003)  # [m] and [s]: the room at the side varies by that, plus that times the speed
STEERS_IN = 0.3  # [s] that building up a lateral speed loses
SLOW_CROSSING = 0.6  # of the usual lateral speed, for a driver who pulls out of a queue
USUAL_ROOM = (0.3, 1.8)  # [m] that a driver has to cross before they touch the ego
RESPONSE_DOUBT = (0.25, 0.55)  # standard deviation of the logarithm of a follower's response time,
HEEDLESS = (3.0, 8.0)  # [m/s] at these closing speeds: one who comes up fast may not be looking
UNPREPARED = 0.3  # of followers who keep pace; the others are watching the road ahead as well
# A driver who is so far short of their lane's centre is arriving there, however fast. Were they
# taken to sweep on, the ego would dodge into the very lane that they are entering.
STILL_ARRIVING = (0.3, 1.0)  # [m]
SIGNAL_WARNS = 0.5  # [s] that a follower gains from the ego's signal
SQUEEZED = (3.0, 100.0)  # more times the rate of cutting in at a lane's end, fading over [m]
RESPONDING = 1.5  # [m/s^2] a follower who slows so hard has responded already


class Obstacles(NamedTuple):
    """An obstacle is a row of the Forecast. Positions are of centres, from the ego's, now."""

    owner: Indices  # the obstacle in which the same vehicle keeps its lane
    takes: Flags  # [obstacle, path] whether that path goes with this obstacle's motion
    position: Floats  # [obstacle, step] [m]
    speed: Floats  # [obstacle, step] [m/s]
    spread: Floats  # [obstacle, step] [m] of the forecast
    wander: Floats  # [obstacle, step] [m] the part of it that the ego cannot respond to in time
    lateral: Floats  # [obstacle, path, step] [m]
    goal: Floats  # [obstacle, side] [m] the centre of the lane there
    able: Flags  # [obstacle, side] to get into it
    steps_out: Floats  # [1/s] the rate at which it does, if it is no driver
    state: Floats  # [obstacle, step, state]
    transition: Floats
    reach_along: Floats  # [m] distance between centres at which the two touch
    reach_across: Floats
    sway: Floats  # [m] standard deviation of the room at the side
    standoff: Floats  # [m] to keep to it, on top of the usual gap
    existence: Floats  # times the probability that it does, or does not, simply carry on
    presence: Floats  # the track's own existence, if this hypothesis is a likely one; or else 0
    committed: Floats  # [obstacle, side] see intent.belief
    suspected: Floats
    arrives_in: Floats  # [s] from setting off until it is in the ego's path
    arriving_in: Floats  # [s] from now, if it has set off already
    stopping: Floats  # that it is braking to a stop, rather than easing off as forecast
    stops_at: Floats  # [m/s^2] if so
    following: Floats  # how surely it is behind the ego and in its path, now
    forewarned: Floats  # [s] by which it is ahead in responding to the ego
    response_doubt: Floats
    unprepared: Floats  # that it has not seen for itself what the ego is braking for
    eagerness: Floats  # times the usual rate of cutting in
    deferred_to: Floats  # the fields of courtesy.Deference
    deferred_from: Floats
    deferred_up_to: Floats


def relative_to(
    ego: Ego,
    traffic: Traffic,
    evidence: Evidence,
    future: Forecast,
    ahead: Floats,
    is_wall: Flags,
    model: DriverModel,
    config: PlannerConfig,
    signalling: bool,
) -> Obstacles:
    """The motion along the road is for each row of the forecast, and the rest for each vehicle."""
    spread, closing, rows = future.motion.spread, ego.speed - traffic.speed, future.vehicle
    spread[is_wall[rows]] = math.hypot(WALL_SPREAD, ego.position_stddev)
    wander = np.empty_like(spread)
    wander[:, 0] = spread[:, 0]
    absorbed = spread[:, 1] * min(ABSORBED_AFTER / config.step, 1.0)
    # An error in the closing speed is one in the distance that it takes to shed that speed.
    misjudged = traffic.speed_stddev * np.maximum(closing + traffic.speed_stddev, 0.0)
    own = np.hypot(misjudged / config.full_braking, ego.speed_stddev * ABSORBED_AFTER)
    wander[:, 1:] = np.hypot(absorbed, own[rows])[:, np.newaxis]
    reach_along = (traffic.length + ego.length) / 2
    least_width = LEAST_WIDTH * np.minimum(closing + 1.0, 1.0)
    reach_across = (np.maximum(traffic.width, least_width) + ego.width) / 2
    sway = np.hypot(SWAY[0] + SWAY[1] * ego.speed, traffic.lateral_stddev)
    room = np.abs(traffic.lateral - ego.lateral) - reach_across
    crossing = model.crossing_speed * np.where(traffic.speed < SLOW, SLOW_CROSSING, 1.0)
    goal = evidence.goals[:, 1:].copy()
    apart = Apart(ahead, closing, room, goal - ego.lateral, reach_along, reach_across, sway)
    committed, suspected, following = _in_each_others_way(
        traffic.without_ids(), future.state, apart, intent.acceptances(model.surprises)
    )
    is_ego_elsewhere = np.abs(apart.goal) > reach_across[:, np.newaxis]
    suspected += is_ego_elsewhere * intent.setting_off_unawares(future.state, config)
    short_of_centre = np.outer(evidence.goals[:, 0] - traffic.lateral, (1, -1))
    arrived = np.interp(short_of_centre, STILL_ARRIVING, (1.0, 0.0))
    responding = np.interp(-traffic.acceleration, (0.0, RESPONDING), (0.0, 1.0))
    pull_out = config.acceleration * config.step * config.lane_change_duration  # [m] from rest
    deferred = deference(ego, traffic, evidence.to_end, config)
    return Obstacles(
        owner=rows,
        takes=np.ones((len(ahead), 3), np.bool_),
        position=ahead[rows, np.newaxis] + future.motion.travel,
        speed=future.motion.speed,
        spread=spread,
        wander=wander,
        lateral=future.lateral[:, :CARRIES_ON].copy(),
        goal=goal,
        able=evidence.able + evidence.steps_out > 0,
        steps_out=evidence.steps_out.max(axis=1) * model.surprises.step_out_rate / 3600,
        state=future.state,
        transition=future.transition,
        reach_along=reach_along,
        reach_across=reach_across,
        sway=sway,
        standoff=np.where(is_wall, PULL_OUTS * pull_out, 0.0),
        existence=traffic.existence,
        presence=traffic.existence,
        committed=committed * arrived,
        suspected=suspected * arrived,
        arrives_in=STEERS_IN + room.clip(*USUAL_ROOM) / crossing,
        arriving_in=room.clip(0.0, USUAL_ROOM[1]) / future.crossing_speed,
        stopping=np.interp(-traffic.acceleration, SEEN_BRAKING, (0.0, _share_to_a_stop(model)))
        * (ahead > reach_along),
        stops_at=np.clip(-traffic.acceleration, SEEN_BRAKING[0], HARDEST_BRAKING),
        following=following,
        forewarned=np.maximum(
            responding * model.surprises.response_time, SIGNAL_WARNS * signalling * (1 - following)
        ),
        response_doubt=np.interp(-closing, HEEDLESS, RESPONSE_DOUBT),
        unprepared=np.interp(-closing, (0.0, HEEDLESS[0]), (UNPREPARED, 1.0)),
        eagerness=1 + SQUEEZED[0] * np.exp(-evidence.to_end / SQUEEZED[1]),
        deferred_to=deferred.weight,
        deferred_from=deferred.low,
        deferred_up_to=deferred.high,
    )


def _share_to_a_stop(model: DriverModel) -> float:
    shares = model.surprises.braking_shares
    return max(sum(row[-1] for row in shares) / sum(map(sum, shares)), LEAST_STOPPING)


class Apart(NamedTuple):
    """[obstacle] from the ego, now."""

    ahead: Floats  # [m]
    closing: Floats  # [m/s]
    room: Floats  # [m] at the side
    goal: Floats  # [obstacle, side] [m] to the centre of the lane that it would change into
    reach_along: Floats
    reach_across: Floats
    sway: Floats


@kernel
def _in_each_others_way(
    traffic: Traffic, state: Floats, apart: Apart, rarer: tuple[float, float]
) -> tuple[Floats, Floats, Floats]:
    """The Obstacles' `committed`, `suspected` and `following`."""
    committed, suspected = np.empty((2, len(state), 2))
    following = np.empty(len(state))
    for one, ahead in enumerate(apart.ahead):
        sway = apart.sway[one]
        following[one] = chance(-apart.room[one], sway) if ahead < 0 else 0.0
        accepts = intent.acceptance(ahead, apart.reach_along[one], apart.closing[one], rarer)
        for side, sign in enumerate((1, -1)):
            ego_is_there = chance(apart.reach_across[one] - abs(apart.goal[one, side]), sway)
            minds = intent.minds_the_gap(sign * traffic.lateral_speed[one], traffic.noisy[one])
            committed[one, side], suspected[one, side] = intent.belief(
                state[one, 0, CHANGING[side]], accepts ** (ego_is_there * minds)
            )
    return committed, suspected, following
