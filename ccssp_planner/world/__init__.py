"""The road and the vehicles on it."""

from ccssp_planner.world.road import Road
from ccssp_planner.world.scene import Scene, Vehicle

__all__ = ["Road", "Scene", "Vehicle"]
