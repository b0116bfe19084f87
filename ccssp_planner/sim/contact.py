"""Where the others are relative to the ego, in lane coordinates."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.world import Scene
from ccssp_planner.world.carriageway import Carriageway


class Clearances(NamedTuple):
    """One entry for each agent. Gaps are between the boxes, and negative where they overlap."""

    ahead: Floats  # [m] centre to centre
    along: Floats  # [m]
    across: Floats  # [m]
    closing: Floats  # [m/s] the ego's speed less the other's

    @property
    def apart(self) -> Floats:
        return np.maximum(self.along, self.across)


def clearances(scene: Scene, road: Carriageway) -> Clearances:
    located = road.locate([scene.ego, *scene.agents])
    ahead, beside, faster = (values[1:] - values[0] for values in located[:3])
    length, width = (
        np.array([(agent.length, agent.width) for agent in scene.agents]).reshape(-1, 2).T
    )
    along = np.abs(ahead) - (length + scene.ego.length) / 2
    return Clearances(ahead, along, np.abs(beside) - (width + scene.ego.width) / 2, -faster)
