# A driver model, written by ccssp fit.
version: 2
source: "US-101 in 2005, recorded by the US Federal Highway Administration's NGSIM programme (doi:10.21949/1504477, CC BY-SA 3.0), partly as CommonRoad scenes from the Technical University of Munich"

# Rates are for one driver, one side and one hour with the chance. Edit any of them.
surprises:
  braking_rate: 7.009            # [1/h] brakes hard, for no cause that shows
                                 #   33 events in 4.6 h
  short_gap_rate: 28.35          # [1/h] moves in less than 1 s ahead of another
                                 #   20 events in 0.69 h
  critical_gap_rate: 0.3         # [1/h] moves in so that the other must brake
                                 #   the prior, since 1 events in 0.14 h are too few
  pull_out_rate: 0.3             # [1/h] the same from below 5 m/s
                                 #   the prior, since 0 events in 0.044 h are too few
  sideswipe_rate: 0.003          # [1/h] moves into a vehicle alongside
                                 #   the prior, since 0 events in 0.76 h are too few
  give_way_share: 0.3            # of drivers drop back for a car that moves in close
                                 #   20 events
  response_time: 1               # [s] until one who must brake for it does so
                                 #   the prior, since 0 events are too few
  response_braking: 2.5          # [m/s^2] how hard
                                 #   the prior, since 0 events are too few
  # Of hard brakings, those that shed up to 1/3, 2/3 and all of the speed
  braking_shares:
    - [0.171, 0.23, 0.118]       # about 3.75 m/s^2
    - [0.0421, 0.195, 0.00658]   # about 5.25 m/s^2
    - [0.0329, 0.0316, 0.0566]   # about 6.75 m/s^2
    - [0.0303, 0.0829, 0.00263]  # about 8.25 m/s^2

deviate_rate: 0.0354             # [1/s] keeping -> deviating, to each side, before context
clean_deviate_share: 0.07303     # of that on a clean track, where more of them show already
return_rate: 0.1639              # [1/s] deviating -> keeping
change_rate: 0.1433              # [1/s] deviating -> changing
finish_rate: 0.9665              # [1/s] changing -> in the new lane
crossing_speed: 1.225            # [m/s] sideways during a change, unless seen to be faster
acceleration_fade: 0.1232        # [s] time constant with which an acceleration fades
follow_rate: 0.4545              # [1/s] at which a driver takes on a near leader's speed
follow_reach: 82.96              # [m] over which that fades
follow_up_to: 20.84              # [m/s] the speed up to which the data shows it
spread_growth: 1.453             # the power of time by which the spread grows
spread_per_acceleration: 0.1099  # [s^2] added to it for each m/s^2 of acceleration
spread_per_following: 0.227      # the error of each metre that following adds or takes
tail: 6.877                      # degrees of freedom of the errors' Student t distribution

# Standard deviation of the position 1 s ahead [m], by speed [m/s].
spread: {0: 0.4642, 5: 0.5991, 10: 0.476, 20: 0.485, 30: 0.571}

# Log-odds of [deviating, changing] against keeping the lane, for each side.
odds:
  constant: [-3.177, -9.068]              # 1
  offset: [4.472, 8.524]                  # from the lane's centre; 1 on the line
  lateral_speed: [3.866, 7.508]           # [m/s] towards the line
  steering: [1.962, -0.181]               # [m/s] what that would gain at 8 m/s, for a slower vehicle
  lateral_acceleration: [-2.021, 0.689]   # [m/s^2] towards the line
  drifting_out: [-0.654, -1.991]          # the offset, signed by the last seconds' drift
  moved_out: [3.956, 8.539]               # the offset times the drift over 8 s [m]
  moved_before: [-6.093, -5.567]          # [m] beyond 1 m of drift over 25 s
  acceleration: [0.181, 0.496]            # [m/s^2]
  leftwards: [0.449, 2.172]               # 1 for the left side, -1 for the right
  speed: [1.547, 5.324]                   # [10 m/s] below 15 m/s, as a negative number
  blocked: [-1.097, -3.129]               # 1 with a vehicle alongside there
  slow_leader: [0.270, 2.030]             # [m/s] by which a near leader is slower
  faster_lane: [0.702, 1.416]             # [m/s] by which a near leader there is faster
  lane_ends: [2.884, 4.578]               # 1 where its own lane ends, fading over 100 m

# The same for a clean track. Those above are for a noisy one.
clean_odds:
  constant: [-6.585, -14.894]
  offset: [6.578, 13.638]
  lateral_speed: [15.124, 24.284]
  steering: [2.794, 9.405]
  lateral_acceleration: [24.904, 34.733]
  drifting_out: [-0.555, 4.148]
  moved_out: [3.214, 2.334]
  moved_before: [-2.111, -1.937]
  acceleration: [0.075, 0.081]
  leftwards: [0.709, 1.184]
  speed: [0.890, -0.534]
  blocked: [-1.210, -2.330]
  slow_leader: [0.655, 1.266]
  faster_lane: [0.547, 0.866]
  lane_ends: [3.133, 3.939]

# The range that the data covers. Beyond it, a feature counts no further.
support:
  lateral_speed: [-0.417, 1.569]
  steering: [-0.012, 0.123]
  lateral_acceleration: [-0.150, 0.150]
  drifting_out: [-0.359, 0.943]
  moved_out: [-0.621, 1.478]
  moved_before: [0.000, 1.390]
  acceleration: [-2.000, 2.000]
  speed: [-1.064, 0.000]
  slow_leader: [-1.246, 1.651]
  faster_lane: [-1.102, 2.927]
