# For highway-env, whose cars change lane in about 1.3 s, have no turn signals, and are far more
# predictable than people.
/**:
  ros__parameters:
    road: highway_env_road.yaml
    driver_model: drivers_highway_env.yaml
    lane_change_duration: 1.3
    lane_change_window: 3.0
    signal_time: 0.0
    retry_time: 1.0
    acceleration: 2.0
    time_headway: 1.0
    standstill_gap: 3.0
    cost_headway: 30.0
    cost_speed_up: 0.5
    cost_slow_down: 0.5
    cost_left_lane: 3.0
    cost_right_lane: 3.0
    cost_collision: 700.0
    cost_blind_spot: 0.0  # its drivers see all round
    follower_braking: 5.0
    follower_headway: 0.2
    risk_bound: 0.005
    deadline: 0.4  # the simulator waits for each decision
