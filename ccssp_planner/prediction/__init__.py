"""From tracks to lane-change probabilities and the spread of future positions."""

__all__: list[str] = []
