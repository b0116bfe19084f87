# A driver model, written by ccssp fit.
version: 3
source: "The traffic of ccssp sim sumo, seeds 0 to 11"

# Rates are for one driver, one side and one hour with the chance. Edit any of them.
surprises:
  braking_rate: 3.724            # [1/h] brakes hard, for no cause that shows
                                 #   30 events in 8 h
  short_gap_rate: 18.2           # [1/h] moves in less than 1 s ahead of another
                                 #   58 events in 3.2 h
  critical_gap_rate: 1           # [1/h] moves in so that the other must brake
                                 #   the prior, since 0 events in 0.42 h are too few
  pull_out_rate: 1               # [1/h] the same from below 5 m/s
                                 #   the prior, since 0 events in 0 h are too few
  sideswipe_rate: 0.003          # [1/h] moves into a vehicle alongside
                                 #   the prior, since 0 events in 2.5 h are too few
  step_out_rate: 1               # [1/h] someone on foot steps into the lane; not fitted
                                 #   the prior, since tracks do not show it
  obstacle_rate: 0.01            # [1/km] something stands in the lane; not fitted
                                 #   the prior, since tracks do not show it
  give_way_share: 0.1984         # of drivers drop back for a car that moves in close
                                 #   58 events
  response_time: 1               # [s] until one who must brake for it does so
                                 #   the prior, since 0 events are too few
  response_braking: 2.5          # [m/s^2] how hard
                                 #   the prior, since 0 events are too few
  # Of hard brakings, those that shed up to 1/3, 2/3 and all of the speed
  braking_shares:
    - [0.786, 0.0786, 0.0143]    # about 3.75 m/s^2
    - [0.0743, 0.0114, 0.00714]  # about 5.25 m/s^2
    - [0.00714, 0.00571, 0.00429]# about 6.75 m/s^2
    - [0.00429, 0.00429, 0.00286]# about 8.25 m/s^2

deviate_rate: 0.04873            # [1/s] keeping -> deviating, to each side, before context
clean_deviate_share: 1           # of that on a clean track, where more of them show already
return_rate: 0.04338             # [1/s] deviating -> keeping
change_rate: 0.03895             # [1/s] deviating -> changing
finish_rate: 0.6975              # [1/s] changing -> in the new lane
crossing_speed: 0.9253           # [m/s] sideways during a change, unless seen to be faster
signal_odds: 30                  # times the odds of a change, for one who signals it; assumed
acceleration_fade: 0.07664       # [s] time constant with which an acceleration fades
follow_rate: 0.2224              # [1/s] at which a driver takes on a near leader's speed
follow_reach: 37.44              # [m] over which that fades
follow_up_to: 34.76              # [m/s] the speed up to which the data shows it
spread_growth: 1.166             # the power of time by which the spread grows
spread_per_acceleration: 0.6366  # [s^2] added to it for each m/s^2 of acceleration
spread_per_following: 1.602      # the error of each metre that following adds or takes
tail: 3.967                      # degrees of freedom of the errors' Student t distribution

# Standard deviation of the position 1 s ahead [m], by speed [m/s].
spread: {0: 0.5022, 5: 0.5296, 10: 0.6882, 20: 0.2684, 30: 0.6025}

# Log-odds of [deviating, changing] against keeping the lane, for each side.
odds:
  constant: [-3.450, -7.966]              # 1
  offset: [2.474, 4.620]                  # from the lane's centre; 1 on the line
  lateral_speed: [0.901, 4.081]           # [m/s] towards the line
  steering: [0.000, 0.000]                # [m/s] what that would gain at 8 m/s, for a slower vehicle
  lateral_acceleration: [1.579, 3.486]    # [m/s^2] towards the line
  drifting_out: [9.004, 11.055]           # the offset, signed by the last seconds' drift
  moved_out: [9.871, 10.213]              # the offset times the drift over 8 s [m]
  moved_before: [1.149, 1.128]            # [m] beyond 1 m of drift over 25 s
  acceleration: [-0.819, -1.063]          # [m/s^2]
  leftwards: [-0.278, -1.234]             # 1 for the left side, -1 for the right
  speed: [0.000, 0.000]                   # [10 m/s] below 15 m/s, as a negative number
  blocked: [-1.668, -4.334]               # 1 with a vehicle alongside there
  slow_leader: [1.677, -0.651]            # [m/s] by which a near leader is slower
  faster_lane: [1.129, 0.830]             # [m/s] by which a near leader there is faster
  lane_ends: [0.653, 14.451]              # 1 where its own lane ends, fading over 100 m

# The same for a clean track. Those above are for a noisy one.
clean_odds:
  constant: [-3.686, -9.094]
  offset: [4.437, 7.175]
  lateral_speed: [37.747, 37.971]
  steering: [0.000, 0.000]
  lateral_acceleration: [-17.913, 11.053]
  drifting_out: [-11.570, -9.216]
  moved_out: [0.466, 0.713]
  moved_before: [0.216, 0.252]
  acceleration: [-0.886, -0.916]
  leftwards: [-1.005, -1.338]
  speed: [0.000, 0.000]
  blocked: [-1.695, -8.045]
  slow_leader: [0.839, 1.610]
  faster_lane: [1.063, 1.907]
  lane_ends: [3.038, 13.745]

# The range that the data covers. Beyond it, a feature counts no further.
support:
  lateral_speed: [-0.011, 0.925]
  steering: [0.000, -0.000]
  lateral_acceleration: [-0.150, 0.150]
  drifting_out: [-0.014, 0.916]
  moved_out: [-0.156, 1.718]
  moved_before: [0.000, 3.000]
  acceleration: [-1.962, 1.817]
  speed: [0.000, 0.000]
  slow_leader: [-1.492, 2.294]
  faster_lane: [-2.417, 3.456]
