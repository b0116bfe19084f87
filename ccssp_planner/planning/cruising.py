"""The speed that `MAINTAIN` settles on. It makes up differences too small for a whole step."""

import numpy as np

from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.following import Following, safe_gap
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.lattice.longitudinal import SPEED_TOLERANCE
from ccssp_planner.planning.risk.bodies import Bodies
from ccssp_planner.planning.risk.followers import gap_behind, nearest_follower

DROPS_BACK = 1.0  # [m/s] for each second of headway that a tailgater adds


def cruising_speed(ego: Ego, bodies: Bodies, config: PlannerConfig) -> float:
    """The ego's own, or a little nearer to the desired speed or to its leader's.

    A leader that is a shade faster or slower would otherwise be matched only once a whole step of
    speed paid, and then overshot. Nor would it ever pay to open the gap for a tailgater's sake.
    """
    shortfall = ego.desired_speed - ego.speed
    if ego.speed <= SPEED_TOLERANCE:
        return ego.speed
    leads = (np.abs(bodies.d - ego.lateral) < bodies.half_width) & (bodies.s > 0)
    gaps = np.where(leads, bodies.s - bodies.half_length, np.inf)
    faster = float(bodies.speed[gaps.argmin()]) - ego.speed
    usual = Following.of_the_ego(config)
    wanted = usual.tailgated(gap_behind(bodies, nearest_follower(bodies, ego.lateral)), ego.speed)
    has_room = gaps.min() > safe_gap(wanted, ego.speed, max(-faster, 0.0))
    drops_back = DROPS_BACK * (wanted.time_headway - usual.time_headway)
    is_near_its_speed = leads.any() and abs(faster) < config.acceleration * config.step
    if is_near_its_speed and faster < drops_back and not has_room:
        return ego.speed - min(drops_back - faster, SPEED_TOLERANCE)
    if 0 < shortfall <= SPEED_TOLERANCE:
        return ego.desired_speed
    if is_near_its_speed and faster > 0 and has_room and shortfall > 0:
        return ego.speed + min(faster, SPEED_TOLERANCE)
    return ego.speed
