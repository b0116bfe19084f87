# For ccssp sim sumo. Its driver model expects the usual mistakes.
/**:
  ros__parameters:
    road: sumo_road.yaml
    driver_model: drivers_sumo.yaml
    lane_change_window: 3.0  # time to drop back into a gap before a lane ends
    merge_time: 14.0  # its platoons are short, so a gap soon comes
    retry_time: 3.0
    acceleration: 2.0
    time_headway: 0.9
    cost_left_lane: 5.0
    cost_right_lane: 5.0
    cost_abort: 200.0
    cost_lane_end: 20.0
    cost_collision: 400.0
    cost_blind_spot: 0.0  # its drivers see all round
    deadline: 0.4  # the simulator waits for each decision
