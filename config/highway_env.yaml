# For highway-env, whose cars change lane in about 1.3 s and have no turn signals.
/**:
  ros__parameters:
    road: highway_env_road.yaml
    lane_change_duration: 1.3
    signal_time: 0.0
