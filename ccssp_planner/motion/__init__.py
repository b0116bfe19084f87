"""A plan as a smooth trajectory, and a tracker that follows one."""

from ccssp_planner.motion.tracker import CarState, DriveCommand, Tracker
from ccssp_planner.motion.trajectory import Trajectory

__all__ = ["CarState", "DriveCommand", "Tracker", "Trajectory"]
