"""Road that the sensors cannot see is not empty."""

import math

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.lattice.response import Nodes
from ccssp_planner.planning.risk.bodies import Fixture
from ccssp_planner.planning.risk.evasion import Physics, beyond_error
from ccssp_planner.prediction.assumptions import Assumptions
from ccssp_planner.prediction.traffic import Traffic
from ccssp_planner.world.carriageway import Carriageway

UNSEEN, UNSEEN_BEHIND = "beyond the sensors' range", "behind the sensors' range"


def unseen_followers(
    ego: Ego, traffic: Traffic, road: Carriageway, assumed: Assumptions, config: PlannerConfig
) -> list[Fixture]:
    """One just out of sight in each lane beside the ego's, unless a tracked vehicle is in its way.

    One that came into sight before the ego was half-way over would be seen in time to stay out.
    """
    taken = set(road.lane_at(traffic.lateral[traffic.station < ego.station]).tolist())
    followers, half_way = [], config.signal_time + config.lane_change_duration / 2
    for lane in (ego.lane - 1, ego.lane + 1):
        if 0 <= lane < road.lanes and lane not in taken:
            limit = road.speed_limits(lane, ego.station, config.bend_acceleration)[0]
            speed = assumed.unseen_speeding * limit
            if ego.speed < speed < math.inf:
                behind = config.sight_behind + ego.length / 2 + (speed - ego.speed) * half_way
                box = ego.station - behind, road.centres[lane], ego.length, ego.width
                followers.append(Fixture(UNSEEN_BEHIND, *box, speed, assumed.unseen_traffic))
    return followers


def sight_ahead(ego: Ego, road: Carriageway, config: PlannerConfig) -> float:
    """[m] the sensors' range, or the chord of a bend that passes `side_range` beside the road."""
    curvatures = road.curvatures(ego.lane, ego.station, config.sensor_range)
    inside = np.where(curvatures > 0, road.lines[-1] - ego.lateral, ego.lateral - road.lines[0])
    aside = np.maximum(inside, ego.width / 2) + config.side_range
    chords = np.sqrt(8 * aside / np.maximum(np.abs(curvatures), 1e-9))
    # A bend that lies further on than its chord is long does not hide the road before it.
    return float(np.maximum(chords, np.arange(len(chords))).min(initial=config.sensor_range))


@kernel
def unseen_rates(nodes: Nodes, sight: float, per_metre: float, physics: Physics) -> Floats:
    """[node] [1/s] at which something at rest comes into `sight` too late, or the model errs."""
    assumed, rates = physics.assumed, np.empty(len(nodes.speed))
    for node, speed in enumerate(nodes.driven_speed):
        delay = physics.half_cycle + physics.reaction_time + nodes.ramp[node]
        stopping = speed * (delay + speed / (2 * physics.braking))
        too_late = beyond_error(physics.errors, (sight - stopping) / (assumed.range_spread * sight))
        rates[node] = assumed.unlisted_rate / 3600 + per_metre * speed * too_late
    return rates
