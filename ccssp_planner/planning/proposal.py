"""A policy as the trajectory and the lane change that it would commit the ego to."""

from typing import NamedTuple

from ccssp_planner.motion import Trajectory
from ccssp_planner.motion.motion import Motion
from ccssp_planner.planning.choice import Choice
from ccssp_planner.planning.driving import Driving
from ccssp_planner.planning.explain.paths import Paths, likely_paths
from ccssp_planner.planning.lattice.commitment import Commitment
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.planning.situation import Situation


class Proposal(NamedTuple):
    choice: Choice
    paths: Paths
    commitment: Commitment
    motion: Motion
    trajectory: Trajectory
    objections: tuple[str, ...] = ()  # of the monitor, to this one and to those before it
    is_rejected: bool = False  # whether the last is to this one


def propose(
    model: HighwayModel, choice: Choice, situation: Situation, last: Commitment, driving: Driving
) -> Proposal:
    paths, time = likely_paths(model.graph, choice.policy), situation.scene.time
    lat_actions, likeliest = model.choices.lat, model.choices.lattice.lat[paths.actions[0]]
    sides, lane = lat_actions.side[likeliest].tolist(), int(lat_actions.lane[likeliest[0]])
    if model.graph.risk[0, 0, choice.action] > 0.5:  # what it plans after a collision is no signal
        sides = sides[:1]
    commitment = last.decided(time, sides, lane, situation.merge.negotiation.side, situation.config)
    if lat_actions.escapes[likeliest[0]]:
        commitment = commitment.swerving(time)
    motion = driving.along_plan(model, paths.actions[0], commitment, situation.ego.offset)
    return Proposal(choice, paths, commitment, motion, driving.trajectory(motion))
