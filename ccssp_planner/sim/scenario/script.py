"""What a scenario says. Positions are stations along the road [m], of centres."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from ccssp_planner.sim.car import CarModel
from ccssp_planner.sim.simulator import Outage
from ccssp_planner.world import Road
from ccssp_planner.world.formats.road_document import as_document
from ccssp_planner.world.scene import UNKNOWN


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
    drift: float | None = None  # [m/s] to the left, to go to and keep up
    lateral_rate: float = 1.5  # [m/s^2] with which its lateral speed changes
    heading: float | None = None  # [deg] from the road's, to turn to
    turn_rate: float = 20.0  # [deg/s] at which it does
    turn_signal: str | None = None  # that it shows from now on


class Faults(NamedTuple):
    """Of the tracker. Each that is 0 is absent."""

    every: int = 1  # it reports a thing in one frame of so many
    noise: float = 0.0  # [m] standard deviation lengthwise, and a quarter of it crosswise; declared
    speed_noise: float = 0.0  # [m/s] likewise
    delay: float = 0.0  # [s] the reports' declared age
    late: float = 0.0  # [s] at most, by which each is older than it says
    speed_ramp: float = 0.0  # [s] in which a new track's speed climbs from 0; declared
    new_ids: float = 0.0  # [s] between changes of id
    swaps: float = 0.0  # [s] between swaps of id with the nearest neighbour
    halves: float = 0.0  # [s] between flips from the whole box to its rear half and back
    splits: float = 0.0  # [s] likewise, to two boxes
    merges: float = 0.0  # [m] within which a neighbour shares its box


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
    drift: float = 0.0  # [m/s] to the left
    heading: float | None = None  # [deg] of its box from the road's; None: along it
    points_its_way: bool = False  # whether its box turns with its motion instead
    height: float = 1.5  # [m] it hides what is no taller
    on_foot: bool = False  # the tracker says that it keeps to no lane
    tracker: Faults | None = None  # None: the scenario's
    object_class: str = UNKNOWN  # that the tracker reports
    turn_signal: str = UNKNOWN


class EgoRole(NamedTuple):
    lane: int = 0
    at: float = 0.0
    speed: float = 25.0
    steered: bool = False  # by the tracker; or else it follows target_lane and target_speed
    held_at: float = math.inf  # [m] off its first lane's centre, beyond which it does not go
    aside: float = 0.0  # [m] left of that lane's centre, at the start
    heading: float = 0.0  # [deg] from the road's, at the start


class Sight(NamedTuple):
    ahead: float = math.inf  # [m]
    behind: float = math.inf  # [m]
    hiding: bool = False  # whether things hide what is behind them


class Wall(NamedTuple):
    side: int  # +1 left, -1 right
    begins: float  # [m]
    ends: float  # [m]
    gap: float  # [m] from the edge of the tarmac


class Jump(NamedTuple):
    time: float  # [s]
    along: float  # [m]
    aside: float  # [m] to the left


class PoseError(NamedTuple):
    stddev: float = 0.0  # [m] that the ego's pose declares, and every track with it
    jumps: tuple[Jump, ...] = ()  # which add up


class Limits(NamedTuple):
    least: float = -math.inf
    most: float = math.inf


class Outcome(NamedTuple):
    limits: Mapping[str, Limits]  # on the episode's metrics
    ahead_of: tuple[str, ...] = ()  # at the end
    behind: tuple[str, ...] = ()
    warns: str = ""  # words that some warning holds
    judges: tuple[str, ...] = ()  # who must find no fault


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
    sight: Sight = Sight()
    tracker: Faults = Faults()
    pose: PoseError = PoseError()
    walls: tuple[Wall, ...] = ()
    shoulders: tuple[float, float] = (0.0, 0.0)  # [m] of tarmac to the left and to the right
    grip: float | None = None  # the coefficient of friction; None: the tyres never let go
    car: CarModel = CarModel()  # it is frozen

    @property
    def has_classes(self) -> bool:
        """Whether any track ever has a class or a turn signal."""
        return any(
            {role.object_class, role.turn_signal} != {UNKNOWN}
            or any(event.turn_signal for event in role.events)
            for role in self.roles
        )

    def __repr__(self) -> str:
        """A campaign knows its jobs by this, and a Road's own says only where it is in memory."""
        lanes = as_document(self.road.carriageways)
        return repr([lanes if field is self.road else field for field in self])
