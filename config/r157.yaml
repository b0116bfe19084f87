# After the distances and lane-change rules of UN Regulation 157, as secondary sources report them.
# It is a starting point, and no claim of compliance. See docs/r157.md.
/**:
  ros__parameters:
    desired_speed: 36.1  # 130 km/h at most
    time_headway: 1.6  # the longest of the table, for 60 km/h
    passing_side: left
    follower_braking: 3.0
    follower_headway: 1.0
    signal_time: 2.0  # a wheel then reaches the line 3 s or more after the signal comes on
    lane_change_duration: 4.5  # at most 1 m/s^2 sideways
    lane_change_window: 3.0
    sensor_range: 150.0  # the forward range that is asked for at 130 km/h
