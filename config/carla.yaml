# For CARLA's ROS bridge, with the role name ego_vehicle.
/**:
  ros__parameters:
    ego_topic: /carla/ego_vehicle/odometry
    tracks_topic: /carla/ego_vehicle/objects
    tracks_type: carla
    # For the tracker, which feeds the bridge's carla_ackermann_control.
    command_topic: /carla/ego_vehicle/ackermann_cmd
    command_type: ackermann
