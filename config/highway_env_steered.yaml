# For a car with tyres in highway-env, as in the demo. Its own cars still dart across in 1.3 s.
/**:
  ros__parameters:
    road: highway_env_road.yaml
    driver_model: drivers_highway_env.yaml
    retry_time: 3.0
    acceleration: 2.0
    time_headway: 1.0
    standstill_gap: 4.0
    follower_braking: 4.0
    follower_headway: 0.4
    horizon: 9.0  # long enough to see the gain from a change that takes 4 s
    lane_change_window: 4.0
    branching_drivers: 1
    cost_headway: 20.0
    cost_speed_up: 0.5
    cost_slow_down: 0.5
    cost_left_lane: 2.0
    cost_right_lane: 2.0
    cost_blind_spot: 0.0  # its drivers see all round
    cost_collision: 400.0
    deadline: 0.4  # the simulator waits for each decision
