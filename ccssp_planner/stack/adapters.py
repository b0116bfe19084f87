"""Messages to vehicles. They are read by attribute, so rclpy's and a bag's are treated alike."""

import cmath
import math
from collections.abc import Callable
from typing import Any, NamedTuple

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.world import Vehicle

ODOMETRY = "nav_msgs/msg/Odometry"


class Reading(NamedTuple):
    """The content of one message."""

    stamp: float  # [s]
    frame: str
    vehicles: tuple[Vehicle, ...]


class Adapter(NamedTuple):
    message_type: str
    vehicles: Callable[[Any], list[Vehicle]]
    preset: str = ""  # the config that suits the stack which publishes this type


def stamp_of(message: Any) -> float:
    return message.header.stamp.sec + message.header.stamp.nanosec / 1e9


def read_odometry(message: Any, config: PlannerConfig) -> Reading:
    pose, twist = message.pose.pose, message.twist.twist
    forward = _forward(pose.orientation)
    centre = _planar(pose.position) + config.ego_center_offset * forward
    velocity = (_planar(twist.linear) + 1j * twist.angular.z * config.ego_center_offset) * forward
    return _reading(
        message, [_vehicle("ego", centre, velocity, config.ego_length, config.ego_width)]
    )


def read_tracks(message: Any, adapter: Adapter) -> Reading:
    return _reading(message, adapter.vehicles(message))


def _own_tracks(message: Any) -> list[Vehicle]:
    return [
        _vehicle(
            track.id,
            _planar(track.pose.position),
            _planar(track.velocity),
            track.length,
            track.width,
        )
        for track in message.tracks
    ]


def _tracked_objects(message: Any) -> list[Vehicle]:
    vehicles = []
    for item in message.objects:
        pose, size = item.kinematics.pose_with_covariance.pose, item.shape.dimensions
        twist = item.kinematics.twist_with_covariance.twist  # in the object's own frame
        velocity = _planar(twist.linear) * _forward(pose.orientation)
        name = bytes(item.object_id.uuid).hex()
        vehicles.append(_vehicle(name, _planar(pose.position), velocity, size.x, size.y))
    return vehicles


ADAPTERS = {
    "ccssp": Adapter("ccssp_planner/msg/TrackArray", _own_tracks),
    "autoware_tracked": Adapter(
        "autoware_perception_msgs/msg/TrackedObjects", _tracked_objects, "autoware.yaml"
    ),
}


def _reading(message: Any, vehicles: list[Vehicle]) -> Reading:
    return Reading(stamp_of(message), message.header.frame_id.lstrip("/"), tuple(vehicles))


def _vehicle(name: str, centre: complex, velocity: complex, length: float, width: float) -> Vehicle:
    return Vehicle(name, centre.real, centre.imag, velocity.real, velocity.imag, length, width)


def _planar(vector: Any) -> complex:
    return complex(vector.x, vector.y)


def _forward(q: Any) -> complex:
    """The heading as a unit complex number. The quaternion may have any length; zeros face +x."""
    yaw = math.atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)
    return cmath.rect(1.0, yaw)
