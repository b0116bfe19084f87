# A driver model, written by ccssp fit.
version: 2
source: "The traffic of ccssp sim highway-env, seeds 0 to 15, the odd ones at --density 2"

# Rates are for one driver, one side and one hour with the chance. Edit any of them.
surprises:
  braking_rate: 6.93             # [1/h] brakes hard, for no cause that shows
                                 #   18 events in 2.5 h
  short_gap_rate: 0.5083         # [1/h] moves in less than 1 s ahead of another
                                 #   0 events in 0.85 h
  critical_gap_rate: 0.3         # [1/h] moves in so that the other must brake
                                 #   the prior, since 0 events in 0.17 h are too few
  pull_out_rate: 0.3             # [1/h] the same from below 5 m/s
                                 #   the prior, since 0 events in 0 h are too few
  sideswipe_rate: 0.003          # [1/h] moves into a vehicle alongside
                                 #   the prior, since 0 events in 0.49 h are too few
  give_way_share: 0.5            # of drivers drop back for a car that moves in close
                                 #   the prior, since 0 events are too few
  response_time: 1               # [s] until one who must brake for it does so
                                 #   the prior, since 0 events are too few
  response_braking: 2.5          # [m/s^2] how hard
                                 #   the prior, since 0 events are too few
  # Of hard brakings, those that shed up to 1/3, 2/3 and all of the speed
  braking_shares:
    - [0.848, 0.0326, 0.0217]    # about 3.75 m/s^2
    - [0.0261, 0.0174, 0.0109]   # about 5.25 m/s^2
    - [0.0109, 0.0087, 0.00652]  # about 6.75 m/s^2
    - [0.00652, 0.00652, 0.00435]# about 8.25 m/s^2

deviate_rate: 0.00534            # [1/s] keeping -> deviating, to each side, before context
clean_deviate_share: 0.2676      # of that on a clean track, where more of them show already
return_rate: 0.4434              # [1/s] deviating -> keeping
change_rate: 0.3719              # [1/s] deviating -> changing
finish_rate: 0.656               # [1/s] changing -> in the new lane
crossing_speed: 5                # [m/s] sideways during a change, unless seen to be faster
acceleration_fade: 1.031         # [s] time constant with which an acceleration fades
follow_rate: 0.8241              # [1/s] at which a driver takes on a near leader's speed
follow_reach: 18.69              # [m] over which that fades
follow_up_to: 23.89              # [m/s] the speed up to which the data shows it
spread_growth: 0.5163            # the power of time by which the spread grows
spread_per_acceleration: 0.4905  # [s^2] added to it for each m/s^2 of acceleration
spread_per_following: 0.5001     # the error of each metre that following adds or takes
tail: 3                          # degrees of freedom of the errors' Student t distribution

# Standard deviation of the position 1 s ahead [m], by speed [m/s].
spread: {0: 0.491, 5: 0.3766, 10: 0.06019, 20: 0.02, 30: 0.02}

# Log-odds of [deviating, changing] against keeping the lane, for each side.
odds:
  constant: [-4.274, -3.089]              # 1
  offset: [-1.344, 5.354]                 # from the lane's centre; 1 on the line
  lateral_speed: [-0.183, 0.989]          # [m/s] towards the line
  steering: [0.000, 0.000]                # [m/s] what that would gain at 8 m/s, for a slower vehicle
  lateral_acceleration: [12.830, -0.721]  # [m/s^2] towards the line
  drifting_out: [1.852, 1.392]            # the offset, signed by the last seconds' drift
  moved_out: [2.495, 1.161]               # the offset times the drift over 8 s [m]
  moved_before: [0.025, 0.141]            # [m] beyond 1 m of drift over 25 s
  acceleration: [-1.293, -0.832]          # [m/s^2]
  leftwards: [0.934, -0.115]              # 1 for the left side, -1 for the right
  speed: [-3.637, 0.358]                  # [10 m/s] below 15 m/s, as a negative number
  blocked: [-2.224, -6.177]               # 1 with a vehicle alongside there
  slow_leader: [5.744, 0.118]             # [m/s] by which a near leader is slower
  faster_lane: [0.698, 0.141]             # [m/s] by which a near leader there is faster
  lane_ends: [2.000, 3.000]               # 1 where its own lane ends, fading over 100 m

# The same for a clean track. Those above are for a noisy one.
clean_odds:
  constant: [-5.086, -6.622]
  offset: [10.813, 9.544]
  lateral_speed: [-3.965, 5.443]
  steering: [0.000, 0.000]
  lateral_acceleration: [30.347, -3.910]
  drifting_out: [0.737, 0.199]
  moved_out: [9.786, -0.873]
  moved_before: [-4.061, 1.286]
  acceleration: [1.994, -2.102]
  leftwards: [-0.086, 0.144]
  speed: [-3.367, 2.051]
  blocked: [-2.518, -6.480]
  slow_leader: [2.999, -0.167]
  faster_lane: [1.354, 0.421]
  lane_ends: [2.000, 3.000]

# The range that the data covers. Beyond it, a feature counts no further.
support:
  lateral_speed: [-2.000, 2.000]
  steering: [0.000, 0.000]
  lateral_acceleration: [-0.150, 0.150]
  drifting_out: [-0.877, 0.993]
  moved_out: [-1.445, 1.922]
  moved_before: [0.000, 2.590]
  acceleration: [-2.000, 0.999]
  speed: [-0.598, 0.000]
  slow_leader: [-2.451, 1.012]
  faster_lane: [-1.043, 3.788]
