"""Simulators around a Planner."""

__all__: list[str] = []
