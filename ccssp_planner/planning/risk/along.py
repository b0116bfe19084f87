"""Each term's part along the road: what a move risks and costs if an obstacle is in its path."""

from ccssp_planner.arrays import Flags, Floats
from ccssp_planner.compiled import leaf
from ccssp_planner.planning.risk import terms
from ccssp_planner.planning.risk.crowding import (
    BLIND_SPOT,
    BLIND_SPOT_SPEEDS,
    crowding_costs,
    lingering,
)
from ccssp_planner.planning.risk.cut_ins import cuts_in, is_cutting_in
from ccssp_planner.planning.risk.encounter import Step, other_at, spread_over_moves
from ccssp_planner.planning.risk.escape import NEVER
from ccssp_planner.planning.risk.followers import follower_cut_off, follower_late
from ccssp_planner.planning.risk.leaders import failing, if_it_stops, leader_brakes, not_clear
from ccssp_planner.planning.risk.obstacles import Obstacles
from ccssp_planner.planning.risk.terms import Settings


@leaf
def terms_along(
    obstacles: Obstacles, one: int, step: Step, settings: Settings, wanted: Flags, out: Floats
) -> None:
    """Fill in out[term, move] for the wanted[term], and unmark those that distance rules out."""
    last = obstacles.position.shape[1] - 1
    _rule_out(obstacles, one, step, settings, wanted)
    if wanted[terms.TAILGATING] or wanted[terms.CROWDING_FOLLOWER]:
        crowding_costs(obstacles, one, min(step.layer + 1, last), step, settings, out)
    if wanted[terms.IN_BLIND_SPOT]:
        lingering(
            obstacles, one, min(step.layer + 1, last), step, settings, out[terms.IN_BLIND_SPOT]
        )
    if wanted[terms.ESCAPE_FAILS]:  # the move is full braking, so its weight says all
        out[terms.ESCAPE_FAILS] = 1.0
    if step.layer == last:  # the time after the horizon has only costs
        return
    before = other_at(obstacles, one, step.layer, settings)
    after = other_at(obstacles, one, step.layer + 1, settings)
    if wanted[terms.MEETS] or wanted[terms.CLOSES]:
        failing(before, after, step, settings, out)
    by_node = step.work[0]
    if wanted[terms.LEADER_BRAKES]:
        leader_brakes(after, step.ends, settings, by_node)
        spread_over_moves(by_node, step.target, out[terms.LEADER_BRAKES])
    if wanted[terms.KEEPS_BRAKING]:
        stopping = if_it_stops(obstacles, one, after, settings)
        not_clear(stopping, step.ends, settings.full_braking, False, by_node)
        spread_over_moves(by_node, step.target, out[terms.KEEPS_BRAKING])
    if wanted[terms.CUTS_IN]:
        cuts_in(
            after, obstacles.arrives_in[one], obstacles.steps_out[one], step.ends, settings, by_node
        )
        spread_over_moves(by_node, step.target, out[terms.CUTS_IN])
    if wanted[terms.MAY_BE_CUTTING_IN]:
        arrives_in = max(obstacles.arriving_in[one] - settings.step - settings.reaction_time, 0.0)
        is_cutting_in(after, arrives_in, step.ends, settings, by_node)
        spread_over_moves(by_node, step.target, out[terms.MAY_BE_CUTTING_IN])
    if wanted[terms.FOLLOWER_CUT_OFF]:
        follower_cut_off(obstacles, one, before, step, settings, out[terms.FOLLOWER_CUT_OFF])
    if wanted[terms.FOLLOWER_LATE]:
        follower_late(obstacles, one, before, after, step, settings, out[terms.FOLLOWER_LATE])


@leaf
def _rule_out(
    obstacles: Obstacles, one: int, step: Step, settings: Settings, wanted: Flags
) -> None:
    """Only for speed: each of these would come out as 0."""
    layer, later = step.layer, min(step.layer + 1, obstacles.position.shape[1] - 1)
    first, second = obstacles.position[one, layer], obstacles.position[one, later]
    speeds = obstacles.speed[one, layer], obstacles.speed[one, later], obstacles.speed[one, -1]
    blur = obstacles.reach_along[one] + NEVER * obstacles.wander[one, later]
    blur += settings.reaction_time * max(abs(speeds[0]), abs(speeds[1]))
    if max(first, second) + blur < step.rearmost:
        wanted[terms.MEETS] = wanted[terms.CLOSES] = False
        wanted[terms.LEADER_BRAKES] = wanted[terms.TAILGATING] = wanted[terms.IN_BLIND_SPOT] = False
    gap = min(first, second) - blur - step.foremost
    if gap > BLIND_SPOT[1] or speeds[1] < BLIND_SPOT_SPEEDS[0]:
        wanted[terms.IN_BLIND_SPOT] = False
    if gap > 0:
        wanted[terms.FOLLOWER_CUT_OFF] = wanted[terms.CROWDING_FOLLOWER] = False
        closing, unseen = max(step.fastest - min(speeds), 0.0), settings.latency + 1.0
        slowing = closing * (unseen + closing / settings.full_braking)
        if gap > slowing + NEVER * terms.TIMING_SPREAD * closing:
            wanted[terms.MEETS] = wanted[terms.CLOSES] = wanted[terms.CUTS_IN] = False
