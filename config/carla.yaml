# For CARLA's ROS bridge, with the role name ego_vehicle.
/**:
  ros__parameters:
    ego_topic: /carla/ego_vehicle/odometry
    tracks_topic: /carla/ego_vehicle/objects
    tracks_type: carla
