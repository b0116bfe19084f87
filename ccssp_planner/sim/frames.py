"""One cycle of a drive."""

from typing import NamedTuple

from ccssp_planner.planning import Decision
from ccssp_planner.world import Scene


class Frame(NamedTuple):
    scene: Scene  # as the planner saw it
    decision: Decision
    cycle_ms: float = 0.0
