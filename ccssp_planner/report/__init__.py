"""Pictures of what the planner did."""

__all__: list[str] = []
