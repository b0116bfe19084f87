"""Actions that the policy may not take. They bind the solver, so the published risk stays true."""

import numpy as np
from numpy.typing import NDArray

from ccssp_planner.arrays import Flags, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.lattice.lateral import NO_ESCAPE, Shifts
from ccssp_planner.planning.lattice.longitudinal import (
    BRAKE,
    END,
    FINISH,
    SLOW_FIRMLY,
    SPEED_UP,
    START,
    Moves,
)
from ccssp_planner.planning.lattice.product import Lattice
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.planning.risk.branching import GIVES_WAY, MODES
from ccssp_planner.planning.risk.obstacles import STAYING, Obstacles
from ccssp_planner.planning.route.mandatory_changes import CLEARS_LINE
from ccssp_planner.ssp.decomposition.flows import follow
from ccssp_planner.world.carriageway import Carriageway

EMERGENCY = 0.02  # the risk of slowing down firmly, above which the first step may be BRAKE
FOLLOWER_DELAY = 0.4  # [s] until a driver in the new lane begins to brake
NEARLY_AS_SAFE = 1.2  # times the least risk of a first step, where none is within the allowance


def allowed_actions(
    model: HighwayModel,
    ego: Ego,
    road: Carriageway,
    config: PlannerConfig,
    half_blind: bool,
) -> Flags:
    """[mode, action]. With a vehicle unaccounted for, the first step slows and starts nothing."""
    lattice, first = model.lattice, slice(model.lattice.action_start[1])
    allowed = np.ones(len(lattice.move), dtype=np.bool_)
    if half_blind:
        end_speed = model.moves.end_speed[lattice.move[first]]
        slows = (end_speed < ego.speed) | (end_speed == 0)
        allowed[first] = slows & ~model.shifts.starts[lattice.shift[first]]
    if road.has_solid_lines:
        legal = allowed & ~_crosses_solid_line(model, ego, road, config)
        if not legal[first].any():  # at rest, astride a solid line
            legal[first] = allowed[first]
        allowed = legal
    by_mode = (allowed & ~_cuts_off(model, False, config))[np.newaxis].repeat(
        len(model.graph.value), axis=0
    )
    if model.asked:  # that driver comes first, so its modes are blocks of rows
        by_mode.reshape(MODES, -1, len(allowed))[GIVES_WAY] = allowed & ~_cuts_off(
            model, True, config
        )
    return by_mode


def with_prudent_start(model: HighwayModel, allowed: Flags, allowance: float) -> Flags:
    """The first step brakes fully only in an emergency, and keeps to the trip's `allowance`.

    Where none can keep to it, it is among the least risky.
    """
    first = slice(model.lattice.action_start[1])
    prudent = allowed.copy()
    gentle = allowed[0, first] & (model.moves.command[model.lattice.move[first]] != BRAKE)
    if gentle.any() and not _is_emergency(model):
        prudent[:, first] = gentle
    risks = model.graph.risk[0, 0, first]
    least = risks[prudent[0, first]].min(initial=1.0)
    if allowance < model.graph.bounds[0]:  # or else the bound itself says as much
        prudent[:, first] &= risks <= (allowance if least <= allowance else NEARLY_AS_SAFE * least)
    return prudent


def slowing_policy(model: HighwayModel, command: int) -> Indices:
    """[mode, node] always the hardest move up to that command, and no new lane change."""
    carries_on = np.zeros(len(model.shifts.cost), dtype=np.bool_)
    carries_on[model.shifts.state_start[:-1]] = True
    policy = _hardest_moves(model.lattice, model.moves.command, carries_on, command)
    return np.tile(policy, (len(model.graph.value), 1))


@kernel
def _hardest_moves(lattice: Lattice, commands: Indices, carries_on: Flags, most: int) -> Indices:
    """A node's moves are in the order of their commands, and its first shift starts nothing."""
    policy = lattice.action_start[:-1].copy()
    for node in range(len(policy)):
        for action in range(lattice.action_start[node], lattice.action_start[node + 1]):
            if not carries_on[lattice.shift[action]]:
                break
            command = commands[lattice.move[action]]
            if command != SPEED_UP and (command <= most or command == FINISH):
                policy[node] = action
    return policy


def _is_emergency(model: HighwayModel) -> bool:
    policy = slowing_policy(model, SLOW_FIRMLY)
    return bool(follow(model.graph, policy[np.newaxis]).totals[1] > EMERGENCY)


def _cuts_off(model: HighwayModel, given_way: bool, config: PlannerConfig) -> Flags:
    """[action] whether it starts a change that asks too much of a driver behind in the new lane."""
    others, asked = model.surroundings.obstacles, model.asked
    counts = (others.presence > 0.5) & (others.position[:, 0] < others.reach_along)
    counts &= others.takes[:, STAYING]
    if asked:
        counts[asked.plain if given_way else asked.giving_way] = False
    rule = config.follower_braking, config.follower_headway
    return _asks_too_much(
        others, np.flatnonzero(counts), model.lattice, model.moves, model.shifts, rule
    )


@kernel
def _asks_too_much(
    others: Obstacles,
    followers: NDArray[np.intp],
    lattice: Lattice,
    moves: Moves,
    shifts: Shifts,
    rule: tuple[float, float],
) -> Flags:
    """At the end of the change's first step, which is about when a wheel reaches the line."""
    (braking, headway), found = rule, np.zeros(len(lattice.move), np.bool_)
    for layer in range(len(lattice.layer_start) - 2):
        nodes = lattice.layer_start[layer], lattice.layer_start[layer + 1]
        for action in range(lattice.action_start[nodes[0]], lattice.action_start[nodes[1]]):
            shift, move = lattice.shift[action], lattice.move[action]
            if not shifts.starts[shift] or shifts.escape[shift] != NO_ESCAPE:
                continue
            for one in followers:
                behind = moves.position[move, END] - others.position[one, layer + 1]
                aside = abs(others.lateral[one, STAYING, layer + 1] - shifts.goal[shift])
                if behind > 0 and aside < others.reach_across[one]:
                    speed, own = others.speed[one, layer + 1], moves.end_speed[move]
                    closing = max(speed - own, 0.0)
                    needed = closing * (FOLLOWER_DELAY + closing / (2 * braking)) + headway * min(
                        speed, own
                    )
                    found[action] |= 0 < needed > behind - others.reach_along[one]
    return found


def _crosses_solid_line(
    model: HighwayModel, ego: Ego, road: Carriageway, config: PlannerConfig
) -> Flags:
    """A change needs a broken line for as far as it could go, speeding up all the way.

    One that is under way needs it only for the next step, and only if the line is still ahead.
    """
    shifts, lattice = model.shifts, model.lattice
    under_way = (np.arange(len(shifts.side)) < shifts.state_start[1]) & (shifts.lane != ego.lane)
    actions = np.flatnonzero((shifts.starts | under_way)[lattice.shift])
    shift, move = lattice.shift[actions], lattice.move[actions]
    seconds = np.where(shifts.starts[shift], CLEARS_LINE * config.lane_change_duration, config.step)
    speed = np.maximum(model.moves.end_speed[move], ego.speed)
    mean_speed = np.minimum(
        speed + config.acceleration * seconds / 2, np.maximum(speed, ego.desired_speed)
    )
    first = ego.station + model.moves.position[move, START]
    crosses = np.zeros(len(lattice.move), dtype=np.bool_)
    side = shifts.side[shift]
    crosses[actions] = ~road.may_change(
        shifts.lane[shift] - side, side, first, first + mean_speed * seconds
    )
    return crosses
