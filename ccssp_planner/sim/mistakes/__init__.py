"""Drivers who err. These numbers are the simulator's own: the planner learns them only by `fit`."""
