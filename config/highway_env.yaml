# For highway-env, whose cars change lane in about 1.3 s and have no turn signals.
/**:
  ros__parameters:
    road: highway_env_road.yaml
    lane_change_duration: 1.3
    signal_time: 0.0
    retry_time: 2.0
    acceleration: 2.0
    time_headway: 0.5
    standstill_gap: 4.0
    cost_left_lane: 4.0
    cost_right_lane: 4.0
    cost_collision: 400.0
    driver_model: drivers_highway_env.yaml
    lane_change_window: 3.0
