"""What each lane is worth to the ego: how fast it is, what it leads to, and how soon it must be left."""

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.ego.state import Ego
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
OPEN_FOR = 4.0  # [s] for which a line must be broken, to count as a way across


def lane_costs(
    ego: Ego,
    traffic: Traffic,
    road: Carriageway,
    leeway: Leeway,
    merging: int,
    config: PlannerConfig,
) -> Floats:
    """[lane] of each second there. The ego may be `merging` to one side."""
    lanes, pace = np.arange(road.lanes), max(ego.desired_speed, 1.0)
    overdue = np.clip(1 - leeway.distance / pace / LANE_END_TIME, 0.0, MOST_OVERDUE)
    if merging:
        overdue[ego.lane] = max(overdue[ego.lane], overdue[ego.lane + merging] + MERGING_URGENCY)
    costs = config.cost_lane_end * overdue
    if (preferred := preferred_lane(ego, road, config)) is not None:
        costs += config.cost_other_lane * np.abs(lanes - preferred)
    losses = _losses(
        traffic.without_ids(), road.lines, ego.station, ego.desired_speed, config.time_headway,
        config.standstill_gap + ego.length,
    )  # fmt: skip
    leads_on = leeway.distance > FORESIGHT * pace
    outlook = _outlook(
        losses, leads_on, leeway.side, road.crossings(ego.station, OPEN_FOR * ego.speed)
    )
    return costs + OUTLOOK_WEIGHT * config.cost_progress * (outlook - outlook.min())


def preferred_lane(ego: Ego, road: Carriageway, config: PlannerConfig) -> int | None:
    """The user's, or else the slow lane, which is the one furthest from the passing side."""
    if config.preferred_lane >= 0:
        return config.preferred_lane + ego.lane - road.number(ego.lane, ego.station)
    if config.passing_side == "any" or not config.keep_to_slow_lane:
        return None
    return 0 if config.passing_side == "left" else road.lanes - 1


@kernel
def _losses(
    traffic: Traffic, lines: Floats, station: float, desired: float, headway: float, at_rest: float
) -> Floats:
    """[lane] [m/s] below the desired speed, on average over FORESIGHT behind those in it."""
    losses = np.zeros(len(lines) - 1)
    for one, lateral in enumerate(traffic.lateral):
        lane, ahead = np.searchsorted(lines, lateral) - 1, traffic.station[one] - station
        if 0 <= lane < len(losses) and ahead > 0 and not traffic.is_sudden[one]:
            speed = max(traffic.speed[one], 0.0)
            room = max(ahead - at_rest - headway * speed, 0.0)
            loss = traffic.existence[one] * (desired - speed - room / FORESIGHT)
            losses[lane] = max(losses[lane], loss)
    return losses


@kernel
def _outlook(losses: Floats, leads_on: Flags, side: Indices, crossings: Flags) -> Floats:
    """[lane] the loss that is left if the ego goes on from there to the best lane within reach.

    A lane that must soon be left is no better than the one that it is left for.
    """
    losses = losses.copy()
    for lane in range(len(losses)):
        other = lane
        while not leads_on[other] and side[other] == side[lane] != 0:
            other += side[lane]
            losses[lane] = max(losses[lane], losses[other])
    outlook = losses.copy()
    for lane in range(len(losses)):
        for index, step in enumerate((1, -1)):
            other, share = lane, ONE_AWAY
            while crossings[other, index]:
                other += step
                gain = max(losses[lane] - losses[other], 0.0)
                outlook[lane] = min(outlook[lane], losses[lane] - (1 - share) * gain)
                share = min(share + EACH_FURTHER, 1.0 - (1.0 - share) / 10)
    return outlook
