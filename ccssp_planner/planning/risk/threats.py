"""The two sides of every term of the risk: what threatens, and the ego's states in one layer."""

from typing import NamedTuple

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.risk.bodies import Bodies
from ccssp_planner.planning.risk.evasion import Evasions, Scratch
from ccssp_planner.planning.risk.hazards import Hazards
from ccssp_planner.planning.risk.obstacles import Obstacles
from ccssp_planner.planning.risk.weights import ON_PATH, TO_THE_LEFT, TO_THE_RIGHT, Weights

ITS_PATH = -1  # the cause of a term that is a probability; a hazard's is its row, and it is a rate
UNLIKELY = 0.01  # a weight at which a hazard on top is of no account


class Threats(NamedTuple):
    bodies: Bodies
    obstacles: Obstacles
    weights: Weights
    hazards: Hazards


class Layer(NamedTuple):
    ego: Evasions
    first_block: int  # of the Grid
    states: Indices  # [block] the lateral one
    corridors: Floats  # [block, (low, high)] [m]
    weights: Floats  # [obstacle, purpose] the most, in the steps that end and begin here
    scratch: Scratch


@kernel
def purpose_of(cause: int, sides: Floats) -> int:
    """Which of an obstacle's weights goes with a term of that cause."""
    if cause == ITS_PATH or not sides[cause]:
        return ON_PATH
    return TO_THE_LEFT if sides[cause] > 0 else TO_THE_RIGHT
