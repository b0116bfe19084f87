"""What others make a state cost: a short gap, a blind spot, and being held up after the horizon.

A gap g where the safe gap is g* costs cost_headway (1 - g / g*)^2 a second.
"""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.cost.courtesy import Deference, deference, in_blind_spot
from ccssp_planner.planning.cost.own import LOOKAHEAD_WEIGHT, recovery
from ccssp_planner.planning.following import Following, safe_gap
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.lattice.lateral import LatStates
from ccssp_planner.planning.lattice.product import Grid
from ccssp_planner.planning.lattice.response import Nodes
from ccssp_planner.planning.lattice.terms import Terms, draft, keep_draft, room_for
from ccssp_planner.planning.risk.bodies import Bodies
from ccssp_planner.planning.risk.followers import gap_behind
from ccssp_planner.planning.risk.obstacles import Obstacles
from ccssp_planner.planning.risk.overlap import corridors_of
from ccssp_planner.planning.risk.surroundings import LOOKAHEAD, Surroundings
from ccssp_planner.planning.risk.weights import IN_COSTS, Weights
from ccssp_planner.prediction.ramps import ramp
from ccssp_planner.prediction.surprises import Surprises

# The causes of a cost. For each, only the worst obstacle counts.
CAUSES = ("headway", "gap behind", "blind spot", "after the horizon")
HEADWAY, GAP_BEHIND, BLIND_SPOT, AFTER_THE_HORIZON = range(len(CAUSES))

# A short gap at the horizon's end lasts. Were it free, every plan would close up in its last steps,
# and publish a risk that is never driven.
LASTING = 2.0  # steps
MOST_LASTING = 0.1  # of cost_headway; a much shorter gap would not be left to last
FOLLOWERS_SHARE = 0.5  # of the ego's headway is wanted behind it
PULL_OUTS = 2  # room for this many is left at the end of a lane, since one may be aborted
SIDES = (-0.2, 0.2)  # [m] of overlap, over which something comes into the ego's path
NEGLIGIBLE = 2e-3  # of a weight


class Wants(NamedTuple):
    """Costs are for one step."""

    ahead: Following
    behind: Following  # what a driver behind the ego wants
    cost_headway: float
    cost_blind_spot: float
    cost_progress: float
    desired_speed: float  # [m/s]
    speed: float  # [m/s] the ego's, now
    step: float  # [s]
    standoff: Floats  # [body] [m] to keep to it, on top of the safe gap
    follower: int  # the body that is next behind the ego; -1 without one
    deference: Deference


def wants_of(
    ego: Ego, around: Surroundings, follower: int | None, drivers: Surprises, config: PlannerConfig
) -> Wants:
    bodies, ahead = around.bodies, Following.of_the_ego(config)
    behind = ahead._replace(
        time_headway=FOLLOWERS_SHARE * ahead.time_headway, braking=float(drivers.response_braking)
    )
    ahead = ahead.tailgated(gap_behind(bodies, follower), ego.speed)
    standoff = np.zeros(len(bodies.s))
    pull_out = config.acceleration * config.step * config.lane_change_duration  # [m] from rest
    standoff[len(around.traffic.ids) :] = PULL_OUTS * pull_out
    return Wants(
        ahead=ahead,
        behind=behind,
        cost_headway=config.cost_headway * config.step,
        cost_blind_spot=config.cost_blind_spot * config.step,
        cost_progress=config.cost_progress,
        desired_speed=float(ego.desired_speed),
        speed=float(ego.speed),
        step=config.step,
        standoff=standoff,
        follower=-1 if follower is None else follower,
        deference=deference(ego, around.traffic, around.evidence.to_end, len(standoff), config),
    )


class _Other(NamedTuple):
    """An obstacle at one layer."""

    body: int
    s: float  # [m]
    speed: float  # [m/s]
    half_length: float  # [m]
    s_now: float  # [m]


@kernel
def cost_terms(
    bodies: Bodies,
    obstacles: Obstacles,
    weights: Weights,
    nodes: Nodes,
    states: LatStates,
    grid: Grid,
    per_step: int,
    wants: Wants,
) -> Terms:
    matters = np.array([own[IN_COSTS].max() >= NEGLIGIBLE for own in weights.value])
    terms = room_for(len(CAUSES) * len(grid.state) * matters.sum(), grid)
    last = len(grid.node_start) - 2
    by_cause, shares = np.empty((len(CAUSES), terms.value.shape[1])), np.empty(len(CAUSES))
    corridors = corridors_of(states, grid, per_step)
    for layer in range(1, last + 1):
        own = slice(grid.node_start[layer], grid.node_start[layer + 1])
        positions, speeds, tick = nodes.position[own], nodes.speed[own], layer * per_step
        for one, body in enumerate(obstacles.body):
            if weights.value[one, IN_COSTS, :, layer - 1].max() < NEGLIGIBLE:
                continue
            other = _Other(
                body,
                obstacles.s[one, tick],
                obstacles.speed[one, tick],
                bodies.half_length[body],
                bodies.s[body],
            )
            is_known, is_costly = False, (False, False, False, False)
            for block in range(grid.block_start[layer], grid.block_start[layer + 1]):
                place = obstacles.d[one, tick], corridors[block, 0], corridors[block, 1]
                if not _fill_shares(bodies, body, place, states, grid.state[block], wants, shares):
                    continue
                if not is_known:
                    is_known, is_last = True, layer == last
                    is_costly = _fill_costs(
                        other, layer, positions, speeds, is_last, wants, by_cause
                    )
                for cause, share in enumerate(shares):
                    if share > 0 and is_costly[cause]:
                        values = draft(terms, len(positions))
                        for node in range(len(values)):
                            values[node] = share * by_cause[cause, node]
                        keep_draft(terms, one, cause, block)
    return terms


@leaf
def _fill_shares(
    bodies: Bodies,
    body: int,
    place: tuple[float, float, float],
    states: LatStates,
    state: int,
    wants: Wants,
    shares: Floats,
) -> bool:
    """How far each cause applies, by where the obstacle is across the road, and the ego's corridor.

    A leader that the ego is leaving counts until it is clear, since it may never get there.
    """
    (d, low, high), goal, half_width = place, states.goal[state], bodies.half_width[body]
    in_corridor = ramp(half_width - max(low - d, d - high), SIDES)
    in_goal = (
        in_corridor if not states.is_changing[state] else ramp(half_width - abs(d - goal), SIDES)
    )
    defers = wants.deference.low[body] < goal < wants.deference.high[body]
    deferred = defers * wants.deference.weight[body]
    is_behind_at_home = bodies.s[body] < 0 and states.at_home[state] and in_goal > 0
    leads = in_goal if wants.standoff[body] else in_corridor  # that room is for pulling out in
    shares[HEADWAY] = 0.0 if is_behind_at_home else max(leads, deferred)
    shares[AFTER_THE_HORIZON] = 0.0 if is_behind_at_home else max(in_goal, deferred)
    shares[GAP_BEHIND] = in_goal * (
        FOLLOWERS_SHARE if body == wants.follower else not states.at_home[state]
    )
    shares[BLIND_SPOT] = not in_corridor and abs(d - goal) < 2.5 * half_width
    return bool(shares[HEADWAY] + shares[GAP_BEHIND] + shares[BLIND_SPOT] > 0)


@leaf
def _fill_costs(
    other: _Other,
    layer: int,
    positions: Floats,
    speeds: Floats,
    is_last: bool,
    wants: Wants,
    costs: Floats,
) -> tuple[bool, bool, bool, bool]:
    """Fill in costs[cause, node], and say which causes cost anything.

    The ego's own follower is taken not to chase it: only the gap that the ego gives up counts.
    """
    s, speed, has_had = other.s, other.speed, np.inf
    if other.body == wants.follower:
        speed, has_had = min(speed, wants.speed), -other.s_now - other.half_length
        s = min(s, other.s_now + wants.speed * layer * wants.step)
    ahead = behind = blind = after = 0.0
    for node, own in enumerate(speeds):
        apart, closing = s - positions[node], own - speed
        gap = abs(apart) - other.half_length
        costs[:, node] = 0.0
        if apart > 0 and other.body != wants.follower:
            wanted = safe_gap(wants.ahead, own, closing) + wants.standoff[other.body]
            costs[HEADWAY, node] = wants.cost_headway * _shortfall(gap, wanted)
            if is_last:
                held_up = _held_up(gap - wants.standoff[other.body], speed, own, wants)
                costs[AFTER_THE_HORIZON, node] = (
                    LASTING * min(costs[HEADWAY, node], MOST_LASTING * wants.cost_headway) + held_up
                )
        else:
            wanted = min(safe_gap(wants.behind, max(speed, 0.0), -closing), has_had)
            gap_behind = -apart - other.half_length
            costs[GAP_BEHIND, node] = wants.cost_headway * _shortfall(gap_behind, wanted)
        lingers = in_blind_spot(apart, other.half_length, speed, closing)
        costs[BLIND_SPOT, node] = wants.cost_blind_spot * lingers * (1 + LASTING * is_last)
        ahead, behind = ahead + costs[HEADWAY, node], behind + costs[GAP_BEHIND, node]
        blind, after = blind + costs[BLIND_SPOT, node], after + costs[AFTER_THE_HORIZON, node]
    return ahead > 0, behind > 0, blind > 0, after > 0


@kernel
def _shortfall(gap: float, wanted: float) -> float:
    return min(1.0 - gap / wanted, 1.0) ** 2 if gap < wanted else 0.0


@leaf
def _held_up(gap: float, leader: float, speed: float, wants: Wants) -> float:
    """The progress that is lost behind a `leader` at that speed, beyond what speeding up loses."""
    room = gap - safe_gap(wants.ahead, max(leader, 0.0), 0.0)
    own = recovery(max(wants.desired_speed - speed, 0.0), wants.ahead.braking)
    lost = (wants.desired_speed - leader) * LOOKAHEAD - room - own
    return wants.cost_progress * LOOKAHEAD_WEIGHT * max(lost, 0.0)
