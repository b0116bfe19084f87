"""Holds the latest message of each input, checks them, and brings them to one time."""

from typing import NamedTuple

from ccssp_planner.planning import Status
from ccssp_planner.stack.adapters import Reading
from ccssp_planner.world import Scene, Vehicle
from ccssp_planner.world.scene import advanced, defect


class Fault(NamedTuple):
    """Why there is no scene, and the ego if that much is known."""

    status: Status
    reason: str
    ego: Vehicle | None = None


class Input:
    """The latest reading from one topic."""

    def __init__(self, topic: str) -> None:
        self.topic = topic
        self.latest: Reading | None = None

    def receive(self, reading: Reading, now: float) -> None:
        """A publisher that leaves the stamp at zero is taken to mean now."""
        self.latest = reading if reading.stamp else reading._replace(stamp=now)

    def at(self, now: float, timeout: float) -> tuple[Vehicle, ...] | Fault:
        """The vehicles, moved on to `now`."""
        if self.latest is None:
            return Fault(Status.MISSING_INPUT, f"nothing received on {self.topic}")
        if (age := now - self.latest.stamp) > timeout:
            return Fault(Status.STALE_INPUT, f"{self.topic} is {age:.2f} s old")
        return tuple(v if defect(v) else advanced(v, age) for v in self.latest.vehicles)


def assemble(ego: Input, tracks: Input, now: float, timeout: float) -> Scene | Fault:
    own, others = ego.at(now, timeout), tracks.at(now, timeout)
    if isinstance(own, Fault):
        return own
    if isinstance(others, Fault):
        return others._replace(ego=own[0])
    return Scene(now, own[0], others)
