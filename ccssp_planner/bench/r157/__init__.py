"""The cut-in, braking and cut-out grids of the JRC's study of UN R157; see docs/r157.md."""

__all__: list[str] = []
