"""What a cycle knows before it builds its model, and which lane changes that leaves open."""

from typing import NamedTuple

from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.driving import Driving
from ccssp_planner.planning.lattice.commitment import Commitment
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.lattice.lateral import Openings
from ccssp_planner.planning.risk.surroundings import Surroundings
from ccssp_planner.planning.risk.swerve import is_threatened
from ccssp_planner.planning.route.merging import Merge
from ccssp_planner.planning.screening import Screened
from ccssp_planner.world import Scene


class Situation(NamedTuple):
    scene: Scene
    ego: Ego
    driving: Driving
    screened: Screened
    merge: Merge
    around: Surroundings


def openings_in(situation: Situation, commitment: Commitment, config: PlannerConfig) -> Openings:
    """A possible ghost is no reason to signal, and a merge is no time to go the other way."""
    time, merging = situation.scene.time, situation.merge.negotiation.side
    hesitates = situation.around.has_sudden_leader and not commitment.side
    waits = {
        side: commitment.wait(side, time, side == merging, config) + hesitates * config.step
        for side in ((merging,) if merging else (1, -1))
    }
    may_swerve = config.swerve_acceleration > 0 and not commitment.warnings(time, config)
    is_needed = may_swerve and is_threatened(situation.around.obstacles, situation.ego, config)
    return Openings(waits, merging, (1, -1) if is_needed else (), time < commitment.swerves_until)
