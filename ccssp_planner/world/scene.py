"""What the planner is told once a cycle."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

MAX_COORDINATE = 1e9  # [m]
MAX_SPEED = 150.0  # [m/s]
MAX_SIZE = 200.0  # [m]
UNSEEN_ACCELERATION = 1.0  # [m/s^2] standard deviation of what a vehicle does while unobserved

UNKNOWN = "unknown"
OBJECT_CLASSES = (
    *(UNKNOWN, "car", "truck", "bus", "trailer", "motorcycle", "bicycle"),
    *("pedestrian", "animal", "static"),  # the last is a cone, a barrier or debris
)
ON_FOOT = ("pedestrian", "animal")
TURN_SIGNALS = (UNKNOWN, "off", "left", "right")
LABELS = {"object_class": OBJECT_CLASSES, "turn_signal": TURN_SIGNALS}  # by field


@dataclass(frozen=True)
class Vehicle:
    """A box on the road. Position is its centre [m]; velocity is in the map frame [m/s]."""

    id: str
    x: float
    y: float
    vx: float
    vy: float
    length: float
    width: float
    _: dataclasses.KW_ONLY
    heading: float | None = None  # [rad] of the box, either way round; None: along the road
    position_stddev: float = 0.0  # [m] in the map frame, so a track's holds the ego's; 0: not given
    speed_stddev: float = 0.0  # [m/s] likewise; a huge one says that the velocity is unknown
    existence: float = 1.0  # the probability that it is really there
    follows_lanes: bool = True  # false for a pedestrian or an animal, which goes straight on
    destinations: tuple[tuple[float, float, float], ...] = ()  # (probability, x, y), if predicted
    object_class: str = UNKNOWN  # one of OBJECT_CLASSES
    turn_signal: str = UNKNOWN  # one of TURN_SIGNALS


@dataclass(frozen=True)
class Scene:
    """The ego and everyone else at one time [s]."""

    time: float
    ego: Vehicle
    agents: tuple[Vehicle, ...] = ()
    # [s] when the agents were measured, if they have been moved on since. A frame that is given
    # again, for want of a new one, then counts only once.
    measured: float | None = None


def defect(vehicle: Vehicle) -> str | None:
    """Why the vehicle's fields cannot be used, if they cannot."""
    v = vehicle  # the common case first, in one go: this runs for every track of every cycle
    if (
        abs(v.x) + abs(v.y) + abs(v.heading or 0) <= MAX_COORDINATE
        and abs(v.vx) + abs(v.vy) + v.position_stddev + v.speed_stddev <= MAX_SPEED
        and 0 < v.length <= MAX_SIZE >= v.width > 0
        and v.position_stddev >= 0 <= v.speed_stddev
        and 0 <= v.existence <= 1
        and v.object_class in OBJECT_CLASSES
        and v.turn_signal in TURN_SIGNALS
    ):
        return None
    for name, low, high in (
        ("x", -MAX_COORDINATE, MAX_COORDINATE),
        ("y", -MAX_COORDINATE, MAX_COORDINATE),
        ("vx", -MAX_SPEED, MAX_SPEED),
        ("vy", -MAX_SPEED, MAX_SPEED),
        ("length", math.ulp(0), MAX_SIZE),
        ("width", math.ulp(0), MAX_SIZE),
        ("heading", -MAX_COORDINATE, MAX_COORDINATE),
        ("position_stddev", 0, MAX_COORDINATE),
        ("speed_stddev", 0, MAX_COORDINATE),
        ("existence", 0, 1),
    ):
        if not low <= (value := getattr(vehicle, name) or 0) <= high:
            return f"{name} is {'NaN' if math.isnan(value) else format(value, 'g')}"
    for name, choices in LABELS.items():
        if (value := getattr(vehicle, name)) not in choices:
            return f"{name} is {value!r}, which is none of {', '.join(choices)}"
    return None


def changed(vehicle: Vehicle, **changes: Any) -> Vehicle:
    """dataclasses.replace, at a fifth of its time: this runs for every track of every cycle."""
    copy = object.__new__(Vehicle)
    vars(copy).update(vars(vehicle), **changes)
    return copy


def advanced(vehicle: Vehicle, seconds: float) -> Vehicle:
    """Where the vehicle is after `seconds` at constant velocity."""
    if not seconds:
        return vehicle
    x, y = vehicle.x + vehicle.vx * seconds, vehicle.y + vehicle.vy * seconds
    return changed(vehicle, x=x, y=y)


def aged(vehicle: Vehicle, seconds: float) -> Vehicle:
    """What a report says of the vehicle `seconds` later: it has moved on, and is less certain."""
    if seconds <= 0:
        return advanced(vehicle, seconds)
    unseen = UNSEEN_ACCELERATION * seconds
    drift = math.hypot(vehicle.speed_stddev, unseen / 2) * seconds
    return changed(
        vehicle,
        x=vehicle.x + vehicle.vx * seconds,
        y=vehicle.y + vehicle.vy * seconds,
        position_stddev=min(math.hypot(vehicle.position_stddev, drift), MAX_COORDINATE),
        speed_stddev=min(math.hypot(vehicle.speed_stddev, unseen), MAX_COORDINATE),
    )


def heading_of(vehicle: Vehicle) -> float:
    """[rad] as given, or else that of its motion."""
    return math.atan2(vehicle.vy, vehicle.vx) if vehicle.heading is None else vehicle.heading
