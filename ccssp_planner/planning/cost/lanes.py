"""What each lane is worth: how fast it is, what it leads to, and how soon it must be left."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.cost.courtesy import PASSING_SIDES, may_be_passed_on_either_side
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.surprises import SLOW
from ccssp_planner.prediction.traffic import Traffic
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.leeway import Leeway

LANE_END_TIME = 30.0  # [s] before a lane must be left, from when it is worth leaving
MOST_OVERDUE = 3.0  # times cost_lane_end, for a lane that is several changes too far out
MERGING_URGENCY = 0.7  # of cost_lane_end at least, once it has asked for room
FORESIGHT = 25.0  # [s] over which the traffic in a lane is held against it
OUTLOOK_WEIGHT = 0.8  # of cost_progress, for each m/s that a lane's outlook loses
# Of the loss that a better lane would end, so much is still suffered one change away from it, and
# so much more for each further change. The second is larger, so that the first of two pays.
ONE_AWAY, EACH_FURTHER = 0.4, 0.55
# A lane that must be left again is a way round only if the ego can get past and back in time.
BACK_IN = 6.0  # [s] for the change back
DEAD_END = 1.5  # times the loss, on top; it cancels what the free road there seems to gain
NO_WAY_IN = 1.5  # times the ego's own spacing; cars that are closer together form a platoon
OUT_OF_SIGHT = 100.0  # [m] a platoon that reaches so far ahead may go on for ever
FAR_OFF = 800.0  # [m] an end so far off is not yet held against a lane
HELD_UP = 2.0  # [m/s] of loss in the slow lane, at which nothing draws the ego back to it
BLOCKED = 0.9  # of the desired speed is lost in a lane where something stands
OPEN_FOR = 4.0  # [s] for which a line must be broken, to count as a way across


class Wishes(NamedTuple):
    """The ego's."""

    station: float  # [m]
    speed: float  # [m/s] desired
    headway: float  # [s]
    at_rest: float  # [m] between centres
    passing: int  # the side; 0 for either
    present_speed: float  # [m/s]


def lane_costs(
    ego: Ego,
    traffic: Traffic,
    road: Carriageway,
    leeway: Leeway,
    merging: int,
    drivers: DriverModel,
    config: PlannerConfig,
) -> Floats:
    """[lane] of each second there. The ego may be `merging` to one side."""
    pace = max(ego.desired_speed, 1.0)
    overdue = np.minimum(np.maximum(1 - leeway.distance / pace / LANE_END_TIME, 0.0), MOST_OVERDUE)
    if merging:
        overdue[ego.lane] = max(overdue[ego.lane], overdue[ego.lane + merging] + MERGING_URGENCY)
    at_rest, passing = config.standstill_gap + ego.length, PASSING_SIDES[config.passing_side]
    desired, speed = float(ego.desired_speed), float(ego.speed)
    wishes = Wishes(ego.station, desired, config.time_headway, at_rest, passing, speed)
    losses, passed_in = _traffic_ahead(traffic.without_ids(), road.lines, wishes)
    crossings = road.crossings(ego.station, OPEN_FOR * ego.speed)
    held_to = _held_to(losses, ego.desired_speed, drivers, config)
    outlook = _outlook(losses, held_to, passed_in, leeway, crossings)
    is_blocked = losses > BLOCKED * pace  # which is as good as its end
    costs = (
        config.cost_lane_end * np.maximum(overdue, is_blocked)
        + OUTLOOK_WEIGHT * config.cost_progress * outlook
    )
    if config.preferred_lane >= 0:
        preferred, pull = config.preferred_lane + ego.lane - road.number(ego.lane, ego.station), 1.0
    elif passing and config.keep_to_slow_lane:
        preferred = 0 if passing > 0 else road.lanes - 1
        pull = max(1 - losses[ego.lane] / HELD_UP, 0.0)
    else:
        return costs
    return costs + pull * config.cost_other_lane * np.abs(np.arange(road.lanes) - preferred)


def _held_to(
    losses: Floats, desired_speed: float, drivers: DriverModel, config: PlannerConfig
) -> Floats:
    """[lane] [m/s] the loss of the flowing traffic beside it, if the bound allows no pass of that.

    However it passes, the ego is open to a cut-in for about as long as it takes to answer one.
    """
    assumed, held_to = drivers.assumptions, np.zeros(len(losses))
    seconds = assumed.notice_sideways + config.reaction_time + 2 * assumed.arrival_spread
    least_risk = drivers.surprises.critical_gap_rate / 3600 * assumed.keeping_factor * seconds
    for lane, loss in enumerate(losses.tolist() if least_risk > config.risk_bound else ()):
        for side in (1, -1) if loss < desired_speed - SLOW else ():
            may_escape = config.swerve_acceleration > 0 and 0 <= lane + 2 * side < len(losses)
            is_dear = least_risk * (1 - assumed.escape_share * may_escape) > config.risk_bound
            if is_dear and 0 <= lane + side < len(losses):
                held_to[lane + side] = max(held_to[lane + side], loss)
    return held_to


@kernel
def _traffic_ahead(traffic: Traffic, lines: Floats, wishes: Wishes) -> tuple[Floats, Floats]:
    """[lane] the speed lost there on average over FORESIGHT [m/s], and the distance that it takes
    to get past the first platoon in it [m]."""
    losses, passed_in, front = np.zeros((3, len(lines) - 1))
    for one in np.argsort(traffic.station):
        lane = np.searchsorted(lines, traffic.lateral[one]) - 1
        ahead = traffic.station[one] - wishes.station
        if not 0 <= lane < len(losses) or ahead <= 0 or traffic.is_sudden[one]:
            continue
        speed = max(traffic.speed[one], 0.0)
        kept = wishes.at_rest + wishes.headway * speed
        loss = traffic.existence[one] * (wishes.speed - speed - max(ahead - kept, 0.0) / FORESIGHT)
        is_either_side = not wishes.passing or may_be_passed_on_either_side(traffic, one)
        for other in range(len(losses)):
            if other == lane or not (is_either_side or (other - lane) * wishes.passing > 0):
                losses[other] = max(losses[other], loss)
        if loss > 0 and (front[lane] == 0 or ahead - front[lane] < NO_WAY_IN * kept):
            is_endless = front[lane] > 0 and ahead > OUT_OF_SIGHT
            seconds = (ahead + kept / 2) / (wishes.speed - speed)
            back_in = BACK_IN * min(max(wishes.present_speed, speed + 2 * HELD_UP), wishes.speed)
            front[lane] = ahead
            passed_in[lane] = np.inf if is_endless else wishes.speed * seconds + back_in
    return losses, passed_in


@kernel
def _outlook(
    losses: Floats, held_to: Floats, passed_in: Floats, leeway: Leeway, crossings: Flags
) -> Floats:
    """[lane] the loss that is left if the ego goes on from there to the best lane within reach."""
    dead_end = DEAD_END * np.maximum(held_to - losses, 0.0)
    losses = np.maximum(losses, held_to)
    for lane, side in enumerate(leeway.side):
        if side and leeway.distance[lane] < min(passed_in[lane + side], FAR_OFF):
            dead_end[lane] += DEAD_END * max(losses[lane + side] - losses[lane], 0.0)
            losses[lane] = max(losses[lane], losses[lane + side])
    outlook = losses.copy()
    for lane in range(len(losses)):
        for index, step in enumerate((1, -1)):
            other, share = lane, ONE_AWAY
            while crossings[other, index]:
                other += step
                gain = max(losses[lane] - losses[other], 0.0)
                outlook[lane] = min(outlook[lane], losses[lane] - (1 - share) * gain)
                share = min(share + EACH_FURTHER, 1.0)
    return outlook - outlook.min() + dead_end
