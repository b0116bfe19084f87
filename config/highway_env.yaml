# For highway-env, whose cars change lane in about 1.3 s, have no turn signals, and are far more
# predictable than people. It is tuned for pace, and is too bold for a real road.
/**:
  ros__parameters:
    road: highway_env_road.yaml
    driver_model: drivers_highway_env.yaml
    lane_change_duration: 1.1
    grip: 3.0  # its cars have no tyres
    signal_time: 0.0
    retry_time: 1.0
    acceleration: 3.0
    comfortable_jerk: 5.0
    time_headway: 1.0
    standstill_gap: 3.0
    follower_braking: 3.0
    follower_headway: 1.05
    horizon: 8.0  # long enough to plan two changes round a pair of cars
    lane_change_window: 5.0
    branching_drivers: 1
    cost_headway: 10.0
    cost_speed_up: 0.5
    cost_slow_down: 0.5
    cost_left_lane: 1.0
    cost_right_lane: 1.0
    cost_blind_spot: 0.0  # its drivers see all round
    cost_collision: 100.0
    deadline: 0.4  # the simulator waits for each decision
