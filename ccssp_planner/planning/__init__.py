"""From a scene to a decision."""

from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.decision import Decision, Maneuver, Status, TurnSignal
from ccssp_planner.planning.planner import Planner

__all__ = ["Decision", "Maneuver", "Planner", "PlannerConfig", "Status", "TurnSignal"]
