"""What a cycle knows before it builds its model, and which lane changes that leaves open."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lattice.commitment import Commitment
from ccssp_planner.planning.lattice.courses import THERE
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.lattice.lateral import Openings
from ccssp_planner.planning.risk.surroundings import Surroundings
from ccssp_planner.planning.route.merging import Merge
from ccssp_planner.planning.screening import Screened
from ccssp_planner.world import Scene
from ccssp_planner.world.carriageway import Carriageway


class Situation(NamedTuple):
    scene: Scene
    config: PlannerConfig  # within the tyres' grip
    ego: Ego
    screened: Screened
    merge: Merge
    around: Surroundings
    is_followed: bool  # by the car, for all that is known


def openings_in(situation: Situation, commitment: Commitment, road: Carriageway) -> Openings:
    """A possible ghost is no reason to signal, and a merge is no time to go the other way."""
    if not situation.is_followed:
        return Openings(waits={})
    time, config, merging = situation.scene.time, situation.config, situation.merge.negotiation.side
    bodies, sudden = situation.around.bodies, np.flatnonzero(situation.around.traffic.is_sudden)
    in_path = np.abs(bodies.d[sudden] - situation.ego.lateral) < bodies.half_width[sudden]
    hesitates = bool((in_path & (bodies.s[sudden] > 0)).any()) and not commitment.side
    waits = {
        side: commitment.wait(side, time, side == merging, config) + hesitates * config.step
        for side in ((merging,) if merging else (1, -1))
    }
    ego = situation.ego
    for side, wait in waits.items():  # a car that is on the line is as good as in either lane
        from_the_line = side * (road.lines[ego.lane + (side > 0)] - ego.lateral)
        waits[side] = 0.0 if from_the_line < THERE and wait < np.inf else wait
    may_swerve = config.swerve_acceleration > 0 and not commitment.warnings(time, config)
    return Openings(waits, merging, may_swerve)
