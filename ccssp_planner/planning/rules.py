"""Actions that the policy may not take. They bind the solver, so the published risk stays true."""

import numpy as np

from ccssp_planner.arrays import Flags
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.following import Following, safe_gap
from ccssp_planner.planning.lattice.commitment import Commitment
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.lattice.lateral import CARRYING_ON
from ccssp_planner.planning.lattice.longitudinal import END, LEAST_ROLL, START
from ccssp_planner.planning.model import Choices, HighwayModel
from ccssp_planner.planning.risk.branching import AGREES, UNANSWERED
from ccssp_planner.planning.risk.surroundings import Surroundings
from ccssp_planner.planning.risk.threats import Threats
from ccssp_planner.planning.risk.weights import MODES, ON_PATH, UNWATCHED
from ccssp_planner.planning.route.mandatory_changes import CLEARS_LINE
from ccssp_planner.planning.situation import Situation
from ccssp_planner.world.carriageway import Carriageway

FOLLOWER_DELAY = 0.4  # [s] until a driver in the new lane begins to brake
RELIEF = 1.5  # each m/s by which a gap opens counts as so many less of that driver's speed


def allowed_actions(
    model: HighwayModel, situation: Situation, commitment: Commitment, road: Carriageway
) -> Flags:
    """[mode, action]. With a vehicle unaccounted for, the first step slows and starts nothing."""
    (lon, lat, _, _, lattice, _), ego, config = model.choices, situation.ego, situation.config
    allowed, first = np.ones(len(lattice.lon), dtype=np.bool_), slice(lattice.action_start[1])
    if situation.screened.invalid:
        end_speed = lon.end_speed[lattice.lon[first]]
        slows = (end_speed < ego.speed) | (end_speed == 0)
        allowed[first] = slows & ~lat.starts[lattice.lat[first]]
    if road.has_solid_lines:
        legal = allowed & ~_crosses_solid_line(model.choices, ego, commitment, road, config)
        if not legal[first].any():  # at rest, astride a solid line
            legal[first] = allowed[first]
        allowed = legal
    follower = Following(0.0, config.follower_headway, 0.0, config.follower_braking)
    clock, to_the_line = model.surroundings.clock, config.lane_change_duration / 4

    def courteous(answer: int) -> Flags:
        ticks = clock.per_step, min(max(round(to_the_line / clock.tick), 1), clock.per_step)
        return allowed & ~_cuts_off(model.threats, answer, model.choices, ticks, follower)

    by_mode = courteous(UNANSWERED)[np.newaxis].repeat(len(model.graph.value), axis=0)
    if model.asked:  # that driver comes first, so its modes are blocks of rows
        by_mode.reshape(MODES, -1, len(allowed))[AGREES] = courteous(AGREES)
    return by_mode


@kernel
def _cuts_off(
    threats: Threats, answer: int, choices: Choices, ticks: tuple[int, int], follower: Following
) -> Flags:
    """[action] whether it starts a change that leaves a driver in the new lane too short a gap.

    `ticks` are those of a step, and those until a wheel reaches the line, when the gap is judged.
    """
    (bodies, obstacles, weights, _), (lon, lat, nodes, states, lattice, _) = threats, choices
    share = ticks[1] / ticks[0]
    is_there = weights.value[:, ON_PATH, 0, 1].copy()
    for one in np.flatnonzero(weights.driver != UNWATCHED):
        is_there[one] = weights.value[one, ON_PATH, answer if weights.driver[one] == 0 else 0, 1]
    is_behind = (bodies.s < bodies.half_length)[obstacles.body]
    followers = np.flatnonzero(is_behind & (is_there > 0.5))
    found = np.zeros(len(lattice.lon), np.bool_)
    for layer in range(len(lattice.layer_start) - 2):
        first, end = lattice.action_start[lattice.layer_start[layer : layer + 2]]
        for action in range(first, end):
            along, across = lattice.lon[action], lattice.lat[action]
            if not lat.starts[across] or lat.escapes[across]:
                continue
            s = (1 - share) * lon.position[along, START] + share * lon.position[along, END]
            own = (1 - share) * nodes.speed[lon.node[along]] + share * lon.end_speed[along]
            goal, tick = states.goal[lat.next_state[across]], layer * ticks[0] + ticks[1]
            for one in followers:
                body, behind = obstacles.body[one], s - obstacles.s[one, tick]
                if behind > 0 and abs(obstacles.d[one, tick] - goal) < bodies.half_width[body]:
                    owed = _gap_owed(follower, obstacles.speed[one, tick], own)
                    found[action] |= 0 < owed > behind - bodies.half_length[body]
    return found


@kernel
def _gap_owed(follower: Following, speed: float, own: float) -> float:
    """[m] to a driver at that `speed`. One whom the ego pulls away from minds a short gap less."""
    closing, opening = max(speed - own, 0.0), max(own - speed, 0.0)
    felt = max(min(speed, own) - RELIEF * opening, 0.0)
    return FOLLOWER_DELAY * closing + safe_gap(follower, felt, closing)


def _crosses_solid_line(
    choices: Choices, ego: Ego, commitment: Commitment, road: Carriageway, config: PlannerConfig
) -> Flags:
    """A change needs a broken line for as far as it could go, speeding up all the way.

    One that is under way needs it only for the next step, and only if the line is still ahead. An
    escape may cross a solid line.
    """
    lon, lat, _, _, lattice, _ = choices
    crossing = lat.starts & ~lat.escapes
    crossing[CARRYING_ON] = lat.lane[CARRYING_ON] != ego.lane and not commitment.is_escape
    actions = np.flatnonzero(crossing[lattice.lat])
    across, along = lattice.lat[actions], lattice.lon[actions]
    seconds = np.where(lat.starts[across], CLEARS_LINE * config.lane_change_duration, config.step)
    speed = np.maximum(lon.end_speed[along], ego.speed)
    mean_speed = np.minimum(
        speed + config.acceleration * seconds / 2, np.maximum(speed, ego.desired_speed)
    )
    first, side = ego.station + lon.position[along, START], lat.side[across]
    crosses = np.zeros(len(lattice.lon), dtype=np.bool_)
    crosses[actions] = ~road.may_change(
        lat.lane[across] - side, side, first, first + mean_speed * seconds
    )
    return crosses


def solid_line_warning(
    ego: Ego, around: Surroundings, road: Carriageway, config: PlannerConfig
) -> str:
    """For an ego that stands behind something which stands, with a lane beside it that it may not
    change to. Empty otherwise."""
    if ego.speed > LEAST_ROLL or not road.has_solid_lines:
        return ""
    bodies, near = around.bodies, around.in_reach
    gaps = bodies.s[near] - bodies.half_length[near]
    blocks = (np.abs(bodies.d[near] - ego.lateral) < bodies.half_width[near]) & (gaps > 0)
    blocks &= (gaps < 3 * config.standstill_gap) & (np.abs(bodies.speed[near]) < LEAST_ROLL)
    beside = road.has_lane(ego.lane + np.array([1, -1], np.int32), np.array(ego.station))
    if (
        not (blocks.any() and beside.any())
        or road.crossings(ego.station, ego.length)[ego.lane].any()
    ):
        return ""
    name = around.names[near[np.where(blocks, gaps, np.inf).argmin()]]
    return f"waiting behind {name!r}, since going round would cross a solid line"
