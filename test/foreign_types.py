"""The layouts of Autoware's and CARLA's messages, and scenes written in them."""

import cmath
import dataclasses

from ccssp_planner.stack import messages

GEOMETRY = "geometry_msgs/"
OBJECT = (
    "unique_identifier_msgs/UUID object_id, float32 existence_probability, "
    "ObjectClassification[] classification"
)
LAYOUTS = {
    "autoware_perception_msgs": {
        "ObjectClassification": "uint8 label, float32 probability",
        "Shape": f"uint8 type, {GEOMETRY}Polygon footprint, {GEOMETRY}Vector3 dimensions",
        "TrackedObjectKinematics": f"{GEOMETRY}PoseWithCovariance pose_with_covariance, "
        f"{GEOMETRY}TwistWithCovariance twist_with_covariance, "
        f"{GEOMETRY}AccelWithCovariance acceleration_with_covariance, "
        "uint8 orientation_availability, bool is_stationary",
        "TrackedObject": f"{OBJECT}, TrackedObjectKinematics kinematics, Shape shape",
        "TrackedObjects": "std_msgs/Header header, TrackedObject[] objects",
        "PredictedPath": f"{GEOMETRY}Pose[] path, builtin_interfaces/Duration time_step, "
        "float32 confidence",
        "PredictedObjectKinematics": f"{GEOMETRY}PoseWithCovariance initial_pose_with_covariance, "
        f"{GEOMETRY}TwistWithCovariance initial_twist_with_covariance, "
        f"{GEOMETRY}AccelWithCovariance initial_acceleration_with_covariance, "
        "PredictedPath[] predicted_paths",
        "PredictedObject": f"{OBJECT}, PredictedObjectKinematics kinematics, Shape shape",
        "PredictedObjects": "std_msgs/Header header, PredictedObject[] objects",
    },
    "autoware_vehicle_msgs": {
        "TurnIndicatorsCommand": "builtin_interfaces/Time stamp, uint8 command"
    },
    "autoware_internal_planning_msgs": {
        "VelocityLimitConstraints": "float32 max_acceleration, float32 min_acceleration, "
        "float32 max_jerk, float32 min_jerk",
        "VelocityLimit": "builtin_interfaces/Time stamp, float32 max_velocity, "
        "bool use_constraints, VelocityLimitConstraints constraints, string sender",
    },
    "derived_object_msgs": {
        "Object": "std_msgs/Header header, uint32 id, uint8 detection_level, "
        f"bool object_classified, {GEOMETRY}Pose pose, {GEOMETRY}Twist twist, "
        f"{GEOMETRY}Accel accel, {GEOMETRY}Polygon polygon, shape_msgs/SolidPrimitive shape, "
        "uint8 classification, uint8 classification_certainty, uint32 classification_age",
        "ObjectArray": "std_msgs/Header header, Object[] objects",
    },
}


def definition(layout):
    return layout.replace(", ", "\n") + "\n"


def all_types():
    from ccssp_planner.replay.message_types import MessageTypes

    types = MessageTypes()
    for package, layouts in LAYOUTS.items():
        for name, layout in layouts.items():
            types.add(f"{package}/msg/{name}", definition(layout))
    return types


def turned(vehicle, angle):
    turn = cmath.rect(1, angle)
    place, velocity = complex(vehicle.x, vehicle.y) * turn, complex(vehicle.vx, vehicle.vy) * turn
    return dataclasses.replace(
        vehicle, x=place.real, y=place.imag, vx=velocity.real, vy=velocity.imag
    )


def _twist(new, velocity):
    linear = new("geometry_msgs/msg/Vector3", x=velocity.real, y=velocity.imag)
    return new("geometry_msgs/msg/Twist", linear=linear)


def autoware_object(new, number, vehicle, kind="Tracked", backwards=False, label=1, **fields):
    velocity, family = complex(vehicle.vx, vehicle.vy), "autoware_perception_msgs/msg/"
    yaw = cmath.phase(velocity) + cmath.pi * backwards
    prefix = "initial_" * (kind == "Predicted")
    pose = messages.pose_message(new, vehicle.x, vehicle.y, yaw)
    twist = _twist(new, velocity / cmath.rect(1, yaw))
    kinematics = {
        f"{prefix}pose_with_covariance": new("geometry_msgs/msg/PoseWithCovariance", pose=pose),
        f"{prefix}twist_with_covariance": new("geometry_msgs/msg/TwistWithCovariance", twist=twist),
    }
    size = new("geometry_msgs/msg/Vector3", x=float(vehicle.length), y=float(vehicle.width))
    usual = {
        "object_id": new("unique_identifier_msgs/msg/UUID", uuid=list(number.to_bytes(16, "big"))),
        "classification": [new(f"{family}ObjectClassification", label=label, probability=1.0)],
        "kinematics": new(f"{family}{kind}ObjectKinematics", **kinematics),
        "shape": new(f"{family}Shape", dimensions=size),
    }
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
    if tracks_type == "carla":
        objects = [carla_object(new, *pair) for pair in enumerate((scene.ego, *scene.agents))]
        return new("derived_object_msgs/msg/ObjectArray", header=header, objects=objects)
    kind = tracks_type.removeprefix("autoware_").title()
    objects = [autoware_object(new, *pair, kind, **options) for pair in enumerate(scene.agents)]
    return new(f"autoware_perception_msgs/msg/{kind}Objects", header=header, objects=objects)
