"""The measurements behind `ccssp bench`."""

__all__: list[str] = []
