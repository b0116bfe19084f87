"""Actions that the policy may not take. They bind the solver, so the published risk stays true."""

import numpy as np

from ccssp_planner.arrays import Flags
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.planning.risk.obstacles import Ego
from ccssp_planner.world.carriageway import Carriageway


def allowed_actions(
    model: HighwayModel, ego: Ego, road: Carriageway, config: PlannerConfig, half_blind: bool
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
    return allowed[np.newaxis].repeat(len(model.graph.value), axis=0)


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
    seconds = np.where(shifts.starts[shift], config.lane_change_duration, config.step)
    speed = np.maximum(model.moves.end_speed[move], ego.speed)
    mean_speed = np.minimum(
        speed + config.acceleration * seconds / 2, np.maximum(speed, ego.desired_speed)
    )
    first = ego.station + model.moves.position[move, 0]
    crosses = np.zeros(len(lattice.move), dtype=np.bool_)
    side = shifts.side[shift]
    crosses[actions] = ~road.may_change(
        shifts.lane[shift] - side, side, first, first + mean_speed * seconds
    )
    return crosses
