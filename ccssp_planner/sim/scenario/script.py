"""What a scenario says. Positions are stations along the road [m], of centres."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from ccssp_planner.sim.simulator import Outage
from ccssp_planner.world import Road
from ccssp_planner.world.formats.road_document import as_document


class Event(NamedTuple):
    """A vehicle's events happen in order, each once all of its conditions hold."""

    time: float = 0.0  # [s] from the start
    after: float = 0.0  # [s] from the event before
    ego_within: float = math.inf  # [m] behind it, centre to centre
    ego_moved: float = 0.0  # [m] that the ego is off the lane's centre that it began on
    speed: float | None = None  # [m/s] to go to
    rate: float = 1.5  # [m/s^2] at which it does
    lane: float | None = None  # to move to; 0.5 is a line
    lateral_speed: float = 0.9  # [m/s] at which it does
    seen: bool | None = None  # by the ego's sensors from now on


class Role(NamedTuple):
    name: str
    lane: float
    at: float
    speed: float  # [m/s]; negative against the traffic
    length: float = 5.0
    width: float = 2.0
    headway: float | None = None  # [s] that it keeps to whoever is ahead; None: it is heedless
    seen: bool = True
    is_ghost: bool = False  # a false track, which cannot be hit
    events: tuple[Event, ...] = ()


class EgoRole(NamedTuple):
    lane: int = 0
    at: float = 0.0
    speed: float = 25.0
    steered: bool = False  # by the tracker; or else it follows target_lane and target_speed
    held_at: float = math.inf  # [m] off its first lane's centre, beyond which it does not go


class Limits(NamedTuple):
    least: float = -math.inf
    most: float = math.inf


class Outcome(NamedTuple):
    limits: Mapping[str, Limits]  # on the episode's metrics
    ahead_of: tuple[str, ...] = ()  # at the end
    behind: tuple[str, ...] = ()
    warns: str = ""  # words that some warning holds


class Script(NamedTuple):
    name: str
    description: str
    road: Road
    seconds: float
    ego: EgoRole
    roles: tuple[Role, ...]
    outcome: Outcome
    config: Mapping[str, Any]
    give_way: float = 0.0  # the share of drivers who make room for the ego's signal
    outages: tuple[Outage, ...] = ()

    def __repr__(self) -> str:
        """A campaign knows its jobs by this, and a Road's own says only where it is in memory."""
        lanes = as_document(self.road.carriageways)
        return repr([lanes if field is self.road else field for field in self])
