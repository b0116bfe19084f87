"""Single decisions against forced hazards, with real boxes; see docs/model.md."""

__all__: list[str] = []
