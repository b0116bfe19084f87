"""Recorded traffic, whatever it was read from."""

from collections.abc import Iterable
from typing import NamedTuple

from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.scene import Vehicle

Snapshot = tuple[float, list[Vehicle]]  # the time [s], and every vehicle seen then


class Recording(NamedTuple):
    road: Carriageway
    snapshots: Iterable[Snapshot]  # in order of time
    notes: tuple[str, ...] = ()  # what the reader assumed
    own_id: str | None = None  # of the car that made the recording, which may not be a human's


class Reading(NamedTuple):
    """What the user says of the files, where they do not say it themselves."""

    lane_lines: tuple[float, ...] | None = None  # [ft] of a CSV
    road: str | None = None  # of a bag
    site: str | None = None  # in a CSV
    roads: tuple[tuple[str, str], ...] = ()  # (bag, road), for bags that each have their own

    def road_of(self, bag: str) -> str | None:
        return dict(self.roads).get(bag, self.road)
