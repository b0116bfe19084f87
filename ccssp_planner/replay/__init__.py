"""Bags through the node's own cycle."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ccssp_planner.replay.running import Replay, replay

__all__ = ["Replay", "replay"]


def __getattr__(name: str) -> Any:
    """Imported late, so that the package's other modules work without the replay extra."""
    if name not in __all__:
        raise AttributeError(name)
    from ccssp_planner.replay import running

    return getattr(running, name)
