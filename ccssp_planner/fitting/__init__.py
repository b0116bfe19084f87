"""Driver models from recorded traffic, and how well they predict it. No cycle runs this."""

__all__: list[str] = []
