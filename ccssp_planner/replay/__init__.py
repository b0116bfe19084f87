"""Bags through the node's own cycle."""

__all__: list[str] = []
