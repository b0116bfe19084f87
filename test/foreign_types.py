"""Scenes written in Autoware's and CARLA's messages."""

import cmath
import dataclasses

from ccssp_planner.stack import messages


def turned(vehicle, angle):
    turn = cmath.rect(1, angle)
    place, velocity = complex(vehicle.x, vehicle.y) * turn, complex(vehicle.vx, vehicle.vy) * turn
    return dataclasses.replace(
        vehicle, x=place.real, y=place.imag, vx=velocity.real, vy=velocity.imag
    )


def _twist(new, velocity):
    linear = new("geometry_msgs/msg/Vector3", x=velocity.real, y=velocity.imag)
    return new("geometry_msgs/msg/Twist", linear=linear)


def autoware_object(
    new, number, vehicle, kind="Tracked", backwards=False, label=1, stack="autoware", **fields
):
    velocity, family = complex(vehicle.vx, vehicle.vy), f"{stack}_perception_msgs/msg/"
    yaw = cmath.phase(velocity) + cmath.pi * backwards
    prefix = "initial_" * (kind == "Predicted")
    pose = messages.pose_message(new, vehicle.x, vehicle.y, yaw)
    twist = _twist(new, velocity / cmath.rect(1, yaw))
    kinematics = {
        f"{prefix}pose_with_covariance": new("geometry_msgs/msg/PoseWithCovariance", pose=pose),
        f"{prefix}twist_with_covariance": new("geometry_msgs/msg/TwistWithCovariance", twist=twist),
    }
    kinematics |= {"has_twist": True} if kind == "Detected" else {}
    size = new("geometry_msgs/msg/Vector3", x=float(vehicle.length), y=float(vehicle.width))
    usual = {
        "object_id": new("unique_identifier_msgs/msg/UUID", uuid=list(number.to_bytes(16, "big"))),
        "classification": [new(f"{family}ObjectClassification", label=label, probability=1.0)],
        "kinematics": new(f"{family}{kind}ObjectKinematics", **kinematics),
        "shape": new(f"{family}Shape", dimensions=size),
    }
    if kind == "Detected":
        del usual["object_id"]
    return new(f"{family}{kind}Object", **usual | fields)


def carla_object(new, number, vehicle):
    velocity = complex(vehicle.vx, vehicle.vy)
    return new(
        "derived_object_msgs/msg/Object",
        id=number,
        pose=messages.pose_message(new, vehicle.x, vehicle.y, cmath.phase(velocity)),
        twist=_twist(new, velocity),
        shape=new(
            "shape_msgs/msg/SolidPrimitive", type=1, dimensions=[vehicle.length, vehicle.width, 1.5]
        ),
    )


def tracks_as(tracks_type, new, header, scene, **options):
    if tracks_type == "ccssp":
        return messages.tracks_message(new, header, scene)
    if tracks_type == "ccssp_classified":
        return messages.classified_tracks_message(new, header, scene)
    if tracks_type == "carla":
        objects = [carla_object(new, *pair) for pair in enumerate((scene.ego, *scene.agents))]
        return new("derived_object_msgs/msg/ObjectArray", header=header, objects=objects)
    stack, _, kind = tracks_type.rpartition("_")
    kind, options = kind.title(), options | {"stack": stack}
    objects = [autoware_object(new, *pair, kind, **options) for pair in enumerate(scene.agents)]
    return new(f"{stack}_perception_msgs/msg/{kind}Objects", header=header, objects=objects)


def transforms(new, time, *links):
    """Each link is (parent, child, x, y, yaw)."""
    stamped = [
        new(
            "geometry_msgs/msg/TransformStamped",
            header=messages.header_message(new, round(time * 1e9), parent),
            child_frame_id=child,
            transform=new(
                "geometry_msgs/msg/Transform",
                translation=new("geometry_msgs/msg/Vector3", x=float(x), y=float(y)),
                rotation=messages.pose_message(new, 0, 0, yaw).orientation,
            ),
        )
        for parent, child, x, y, yaw in links
    ]
    return new("tf2_msgs/msg/TFMessage", transforms=stamped)
