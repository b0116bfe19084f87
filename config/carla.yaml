# For CARLA's ROS bridge, with the role name ego_vehicle.
/**:
  ros__parameters:
    ego_topic: /carla/ego_vehicle/odometry
    tracks_topic: /carla/ego_vehicle/objects
    tracks_type: carla
    goal_topic: /carla/ego_vehicle/goal
    map_topic: /carla/world_info
    # For the tracker, which feeds the bridge's carla_ackermann_control.
    command_topic: /carla/ego_vehicle/ackermann_cmd
    command_type: ackermann
