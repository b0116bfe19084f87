"""The fields of Autoware's and CARLA's messages, for bags that do not carry their definitions."""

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
        "TurnIndicatorsCommand": "builtin_interfaces/Time stamp, uint8 command",
        "HazardLightsCommand": "builtin_interfaces/Time stamp, uint8 command",
    },
    "autoware_planning_msgs": {
        "TrajectoryPoint": f"builtin_interfaces/Duration time_from_start, {GEOMETRY}Pose pose, "
        "float32 longitudinal_velocity_mps, float32 lateral_velocity_mps, "
        "float32 acceleration_mps2, float32 heading_rate_rps, float32 front_wheel_angle_rad, "
        "float32 rear_wheel_angle_rad",
        "Trajectory": "std_msgs/Header header, TrajectoryPoint[] points",
        "LaneletPrimitive": "int64 id, string primitive_type",
        "LaneletSegment": "LaneletPrimitive preferred_primitive, LaneletPrimitive[] primitives",
        "LaneletRoute": f"std_msgs/Header header, {GEOMETRY}Pose start_pose, "
        f"{GEOMETRY}Pose goal_pose, LaneletSegment[] segments, "
        "unique_identifier_msgs/UUID uuid, bool allow_modification",
    },
    "autoware_adapi_v1_msgs": {
        "OperationModeState": "builtin_interfaces/Time stamp, uint8 mode, "
        "bool is_autoware_control_enabled, bool is_in_transition, bool is_stop_mode_available, "
        "bool is_autonomous_mode_available, bool is_local_mode_available, "
        "bool is_remote_mode_available",
    },
    "carla_msgs": {"CarlaWorldInfo": "string map_name, string opendrive"},
    "ackermann_msgs": {
        "AckermannDrive": "float32 steering_angle, float32 steering_angle_velocity, "
        "float32 speed, float32 acceleration, float32 jerk",
    },
    "autoware_internal_planning_msgs": {
        "VelocityLimitConstraints": "float32 max_acceleration, float32 min_acceleration, "
        "float32 max_jerk, float32 min_jerk",
        "VelocityLimit": "builtin_interfaces/Time stamp, float32 max_velocity, "
        "bool use_constraints, VelocityLimitConstraints constraints, string sender",
        "VelocityLimitClearCommand": "builtin_interfaces/Time stamp, bool command, string sender",
    },
    "derived_object_msgs": {
        "Object": "std_msgs/Header header, uint32 id, uint8 detection_level, "
        f"bool object_classified, {GEOMETRY}Pose pose, {GEOMETRY}Twist twist, "
        f"{GEOMETRY}Accel accel, {GEOMETRY}Polygon polygon, shape_msgs/SolidPrimitive shape, "
        "uint8 classification, uint8 classification_certainty, uint32 classification_age",
        "ObjectArray": "std_msgs/Header header, Object[] objects",
    },
}
_PERCEPTION = LAYOUTS["autoware_perception_msgs"] | {
    "DetectedObjectKinematics": f"{GEOMETRY}PoseWithCovariance pose_with_covariance, "
    "bool has_position_covariance, uint8 orientation_availability, "
    f"{GEOMETRY}TwistWithCovariance twist_with_covariance, bool has_twist, "
    "bool has_twist_covariance",
    "DetectedObject": "float32 existence_probability, ObjectClassification[] classification, "
    "DetectedObjectKinematics kinematics, Shape shape",
    "DetectedObjects": "std_msgs/Header header, DetectedObject[] objects",
}
# With the types that the live tests have no need to build.
ALL_LAYOUTS = LAYOUTS | {
    "autoware_perception_msgs": _PERCEPTION,
    "autoware_auto_perception_msgs": _PERCEPTION
    | {
        "TrackedObjectKinematics": f"{GEOMETRY}PoseWithCovariance pose_with_covariance, "
        f"uint8 orientation_availability, {GEOMETRY}TwistWithCovariance twist_with_covariance, "
        f"{GEOMETRY}AccelWithCovariance acceleration_with_covariance, bool is_stationary",
    },
}


def definition(layout: str) -> str:
    return layout.replace(", ", "\n") + "\n"
