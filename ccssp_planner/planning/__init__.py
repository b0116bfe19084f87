"""From a scene to a decision."""

from ccssp_planner.motion import Trajectory
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.decision import (
    Alternative,
    Decision,
    Maneuver,
    Observation,
    PlanBranch,
    Prediction,
    RiskSource,
    Status,
    TurnSignal,
)
from ccssp_planner.planning.planner import Planner

__all__ = [
    "Alternative",
    "Decision",
    "Maneuver",
    "Observation",
    "PlanBranch",
    "Planner",
    "PlannerConfig",
    "Prediction",
    "RiskSource",
    "Status",
    "Trajectory",
    "TurnSignal",
]
