# For a car with tyres in highway-env, as in the demo. Its own cars still dart across in 1.3 s.
/**:
  ros__parameters:
    road: highway_env_road.yaml
    driver_model: drivers_highway_env.yaml
    retry_time: 3.0
    acceleration: 2.0
    time_headway: 1.0
    standstill_gap: 5.0
    cost_headway: 30.0
    cost_speed_up: 0.5
    cost_slow_down: 0.5
    cost_left_lane: 6.0
    cost_right_lane: 6.0
    cost_collision: 2000.0
    deadline: 0.4  # the simulator waits for each decision
