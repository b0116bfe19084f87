"""Messages to vehicles. They are read by attribute, so rclpy's and a bag's are treated alike."""

import cmath
import math
from collections.abc import Callable
from typing import Any, NamedTuple

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.stack.sightings import Sighting
from ccssp_planner.world import Vehicle
from ccssp_planner.world.scene import OBJECT_CLASSES, ON_FOOT, TURN_SIGNALS, UNKNOWN, changed

ODOMETRY = "nav_msgs/msg/Odometry"

OWN_TRACKS, CLASSIFIED_TRACKS = (
    "ccssp_planner/msg/TrackArray",
    "ccssp_planner/msg/ClassifiedTrackArray",
)
CLASSIFIED_TOPIC = "agents/classified_tracks"  # where our own nodes send those, beside plain ones

AUTOWARE_CLASSES = dict(enumerate(OBJECT_CLASSES))  # by label; its HAZARD is our static
AUTOWARE_HARMLESS = (10, 11)  # can be driven over, or under
AUTOWARE_CYLINDER, AUTOWARE_POLYGON = 1, 2
CARLA_CLASSES = {4: "pedestrian", 5: "bicycle", 6: "car", 7: "truck", 8: "motorcycle"}
CARLA_CLASSES |= dict.fromkeys((10, 11), "static")  # barrier, sign
PRIMITIVE_SPHERE, PRIMITIVE_BOX = 2, 1
LEAST_SIZE = 0.1  # [m] of a footprint that is a line or a point
INTENTION_TIME = 5.0  # [s] how far along a predicted path its lane is read


class Reading(NamedTuple):
    """The content of one message."""

    stamp: float  # [s]
    frame: str
    vehicles: tuple[Vehicle, ...]


class Adapter(NamedTuple):
    message_type: str
    field: str  # that holds the objects
    sighting: Callable[[Any], Sighting | None]
    preset: str = ""  # the config that suits the stack which publishes this type
    includes_ego: bool = False
    has_ids: bool = True


def stamp_of(message: Any) -> float:
    return message.header.stamp.sec + message.header.stamp.nanosec / 1e9


def frame_of(message: Any) -> str:
    return message.header.frame_id.lstrip("/")


def read_odometry(message: Any, config: PlannerConfig) -> Reading:
    pose, twist = message.pose.pose, message.twist.twist
    place, yaw = _planar(pose.position), _yaw(pose.orientation)
    ego = ego_vehicle(place, yaw, _planar(twist.linear), twist.angular.z, config)
    if not is_odom(frame_of(message)):  # there it is the drift, which a localiser corrects
        across = _stddev_along(cmath.rect(1.0, yaw) * 1j, message.pose.covariance)
        ego = changed(ego, position_stddev=0.0 if math.isnan(across) else across)
    return Reading(stamp_of(message), frame_of(message), (ego,))


def is_odom(frame: str) -> bool:
    return "odom" in frame.rpartition("/")[2]


def ego_vehicle(
    place: complex, yaw: float, velocity: complex, yaw_rate: float, config: PlannerConfig
) -> Vehicle:
    """The ego's box, from the pose of its frame and the velocity in that frame."""
    forward = cmath.rect(1.0, yaw)
    centre = place + config.ego_center_offset * forward
    velocity = (velocity + 1j * yaw_rate * config.ego_center_offset) * forward
    size = config.ego_length, config.ego_width
    return _vehicle("ego", centre, velocity, size, heading=cmath.phase(forward))


def read_sightings(message: Any, adapter: Adapter) -> list[Sighting]:
    return [one for one in map(adapter.sighting, getattr(message, adapter.field)) if one]


def _own_track(track: Any) -> Sighting:
    position = track.pose.position
    vehicle = _vehicle(
        track.id,
        _planar(position),
        _planar(track.velocity),
        (track.length, track.width),
        heading=_yaw(track.pose.orientation) or None,  # 0 is what an unset orientation gives
        position_stddev=track.position_stddev,
        speed_stddev=track.speed_stddev,
        existence=_existence(track.existence_probability),
        follows_lanes=not track.ignores_lanes,
    )
    return Sighting(vehicle, position.z)


def _classified_track(item: Any) -> Sighting:
    """A number that has no meaning is passed on as text, for screening to name."""
    sighting = _own_track(item.track)
    object_class, turn_signal = (
        names[code] if code < len(names) else str(code)
        for names, code in ((OBJECT_CLASSES, item.object_class), (TURN_SIGNALS, item.turn_signal))
    )
    vehicle = changed(sighting.vehicle, object_class=object_class, turn_signal=turn_signal)
    return sighting._replace(vehicle=vehicle)


def _of_class(name: str) -> dict[str, Any]:
    return {"object_class": name, "follows_lanes": name not in ON_FOOT}


def _tracked_object(item: Any) -> Sighting | None:
    motion = item.kinematics
    return _autoware(_uuid(item), item, motion.pose_with_covariance, motion.twist_with_covariance)


def _detected_object(item: Any) -> Sighting | None:
    """It has no id, and says which of its fields are filled in."""
    motion = item.kinematics
    found = _autoware("detection", item, motion.pose_with_covariance, motion.twist_with_covariance)
    if found is None:
        return None
    unset = {} if motion.has_position_covariance else {"position_stddev": 0.0}
    unset |= {} if motion.has_twist_covariance else {"speed_stddev": 0.0}
    unset |= {} if motion.has_twist else {"vx": 0.0, "vy": 0.0}
    return found._replace(vehicle=changed(found.vehicle, **unset), has_velocity=motion.has_twist)


def _predicted_object(item: Any) -> Sighting | None:
    motion, destinations = item.kinematics, []
    for path in motion.predicted_paths:
        step = path.time_step.sec + path.time_step.nanosec / 1e9
        if len(path.path) and step > 0:
            end = path.path[min(round(INTENTION_TIME / step), len(path.path) - 1)].position
            destinations.append((float(path.confidence), end.x, end.y))
    return _autoware(
        _uuid(item),
        item,
        motion.initial_pose_with_covariance,
        motion.initial_twist_with_covariance,
        destinations=tuple(destinations),
    )


def _uuid(item: Any) -> str:
    return bytes(item.object_id.uuid).hex()


def _autoware(name: str, item: Any, pose: Any, twist: Any, **more: Any) -> Sighting | None:
    """The twist is in the object's own frame, and that may face backwards."""
    label = (
        max(item.classification, key=lambda one: one.probability).label
        if item.classification
        else 0
    )
    if label in AUTOWARE_HARMLESS:
        return None
    yaw = _yaw(pose.pose.orientation)
    forward = cmath.rect(1.0, yaw)
    shape, position = item.shape, pose.pose.position
    offset, size = _autoware_box(shape)
    vehicle = _vehicle(
        name,
        _planar(position) + (0 if cmath.isnan(forward) else offset * forward),
        _planar(twist.twist.linear) * forward,
        size,
        heading=yaw,
        position_stddev=_stddev_along(forward, pose.covariance),
        speed_stddev=_stddev(twist.covariance[0]),
        existence=_existence(item.existence_probability),
        **_of_class(AUTOWARE_CLASSES.get(label, UNKNOWN)),
        **more,
    )
    if shape.type != AUTOWARE_POLYGON:
        return Sighting(vehicle, position.z, shape.dimensions.z)
    outline = tuple(_planar(position) + _planar(p) * forward for p in shape.footprint.points)
    return Sighting(vehicle, position.z, shape.dimensions.z, outline)


def _autoware_box(shape: Any) -> tuple[complex, tuple[float, float]]:
    """The centre, in the object's frame, and the size of the box around a shape."""
    if shape.type == AUTOWARE_POLYGON and len(shape.footprint.points):
        xs, ys = zip(*((point.x, point.y) for point in shape.footprint.points), strict=True)
        size = max(max(xs) - min(xs), LEAST_SIZE), max(max(ys) - min(ys), LEAST_SIZE)
        return complex(max(xs) + min(xs), max(ys) + min(ys)) / 2, size
    size = (
        shape.dimensions.x,
        shape.dimensions.x if shape.type == AUTOWARE_CYLINDER else shape.dimensions.y,
    )
    return 0j, size


def _carla_object(item: Any) -> Sighting:
    """The twist is in the map frame."""
    first, second, third, *_ = *map(float, item.shape.dimensions), 0.0, 0.0, 0.0
    radius = first if item.shape.type == PRIMITIVE_SPHERE else second
    vehicle = _vehicle(
        str(item.id),
        _planar(item.pose.position),
        _planar(item.twist.linear),
        (first, second) if item.shape.type <= PRIMITIVE_BOX else (2 * radius, 2 * radius),
        heading=_yaw(item.pose.orientation),
        **_of_class(CARLA_CLASSES.get(item.classification, UNKNOWN)),
    )
    height = third if item.shape.type <= PRIMITIVE_BOX else first
    return Sighting(vehicle, item.pose.position.z, height)


def _autoware_adapters(prefix: str) -> dict[str, Adapter]:
    readers = {
        "Tracked": _tracked_object,
        "Predicted": _predicted_object,
        "Detected": _detected_object,
    }
    return {
        f"{prefix}_{kind.lower()}": Adapter(
            f"{prefix}_perception_msgs/msg/{kind}Objects",
            "objects",
            reader,
            "autoware.yaml",
            has_ids=kind != "Detected",
        )
        for kind, reader in readers.items()
    }


ADAPTERS = {
    "ccssp": Adapter(OWN_TRACKS, "tracks", _own_track),
    "ccssp_classified": Adapter(CLASSIFIED_TRACKS, "tracks", _classified_track),
    **_autoware_adapters("autoware"),
    **_autoware_adapters("autoware_auto"),  # the package's name until 2024
    "carla": Adapter(
        "derived_object_msgs/msg/ObjectArray", "objects", _carla_object, "carla.yaml", True
    ),
}


def _vehicle(
    name: str, centre: complex, velocity: complex, size: tuple[float, float], **more: Any
) -> Vehicle:
    return Vehicle(name, centre.real, centre.imag, velocity.real, velocity.imag, *size, **more)


def _planar(vector: Any) -> complex:
    return complex(vector.x, vector.y)


def _yaw(q: Any) -> float:
    """The quaternion may have any length; zeros face +x."""
    return math.atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)


def _stddev_along(direction: complex, covariance: Any) -> float:
    """Of a pose's position."""
    cos, sin = direction.real, direction.imag
    return _stddev(cos**2 * covariance[0] + 2 * cos * sin * covariance[1] + sin**2 * covariance[7])


def _stddev(variance: float) -> float:
    """A negative variance means "not given". NaN is kept, to be reported."""
    return 0.0 if variance < 0 else math.sqrt(min(variance, 1e12))


def _existence(probability: float) -> float:
    """Trackers that do not estimate it leave 0."""
    return 1.0 if probability <= 0 or probability > 1 else float(probability)
