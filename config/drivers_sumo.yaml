# A driver model, written by ccssp fit.
version: 3
source: "The traffic of ccssp sim sumo --mistakes 1, seeds 0 to 23"

# Rates are for one driver, one side and one hour with the chance. Edit any of them.
surprises:
  braking_rate: 16.89            # [1/h] brakes hard, for no cause that shows
                                 #   249 events in 15 h
  short_gap_rate: 41.36          # [1/h] moves in less than 1 s ahead of another
                                 #   226 events in 5.5 h
  critical_gap_rate: 8.343       # [1/h] moves in so that the other must brake
                                 #   8 events in 0.91 h
  pull_out_rate: 1               # [1/h] the same from below 5 m/s
                                 #   the prior, since 0 events in 0.017 h are too few
  sideswipe_rate: 0.003          # [1/h] moves into a vehicle alongside
                                 #   the prior, since 0 events in 3.8 h are too few
  step_out_rate: 1               # [1/h] someone on foot steps into the lane; not fitted
                                 #   the prior, since tracks do not show it
  obstacle_rate: 0.01            # [1/km] something stands in the lane; not fitted
                                 #   the prior, since tracks do not show it
  give_way_share: 0.4869         # of drivers drop back for a car that moves in close
                                 #   224 events
  response_time: 0.78            # [s] until one who must brake for it does so
                                 #   8 events
  response_braking: 5.074        # [m/s^2] how hard
                                 #   8 events
  # Of hard brakings, those that shed up to 1/3, 2/3 and all of the speed
  braking_shares:
    - [0.53, 0.0856, 0.0138]     # about 3.75 m/s^2
    - [0.0575, 0.0724, 0.0443]   # about 5.25 m/s^2
    - [0.00886, 0.0795, 0.0281]  # about 6.75 m/s^2
    - [0.000591, 0.036, 0.0437]  # about 8.25 m/s^2

deviate_rate: 0.1707             # [1/s] keeping -> deviating, to each side, before context
clean_deviate_share: 0.5109      # of that on a clean track, where more of them show already
return_rate: 0.06191             # [1/s] deviating -> keeping
change_rate: 0.05441             # [1/s] deviating -> changing
finish_rate: 0.9855              # [1/s] changing -> in the new lane
crossing_speed: 0.9253           # [m/s] sideways during a change, unless seen to be faster
signal_odds: 30                  # times the odds of a change, for one who signals it; assumed
acceleration_fade: 0.5468        # [s] time constant with which an acceleration fades
follow_rate: 0.1874              # [1/s] at which a driver takes on a near leader's speed
follow_reach: 55.76              # [m] over which that fades
follow_up_to: 35.02              # [m/s] the speed up to which the data shows it
spread_growth: 1.289             # the power of time by which the spread grows
spread_per_acceleration: 0.6431  # [s^2] added to it for each m/s^2 of acceleration
spread_per_following: 2          # the error of each metre that following adds or takes
tail: 3.18                       # degrees of freedom of the errors' Student t distribution

# Standard deviation of the position 1 s ahead [m], by speed [m/s].
spread: {0: 0.6603, 5: 0.9452, 10: 1.115, 20: 0.3332, 30: 0.6359}

# Log-odds of [deviating, changing] against keeping the lane, for each side.
odds:
  constant: [-4.216, -11.947]             # 1
  offset: [5.273, 12.384]                 # from the lane's centre; 1 on the line
  lateral_speed: [2.344, 10.253]          # [m/s] towards the line
  steering: [0.000, 0.000]                # [m/s] what that would gain at 8 m/s, for a slower vehicle
  lateral_acceleration: [15.986, 10.737]  # [m/s^2] towards the line
  drifting_out: [20.907, 18.232]          # the offset, signed by the last seconds' drift
  moved_out: [-4.584, -4.936]             # the offset times the drift over 8 s [m]
  moved_before: [-0.479, 0.218]           # [m] beyond 1 m of drift over 25 s
  acceleration: [0.644, 0.143]            # [m/s^2]
  leftwards: [-0.347, -2.078]             # 1 for the left side, -1 for the right
  speed: [3.353, -0.924]                  # [10 m/s] below 15 m/s, as a negative number
  blocked: [-2.805, -6.238]               # 1 with a vehicle alongside there
  slow_leader: [0.539, 0.234]             # [m/s] by which a near leader is slower
  faster_lane: [0.937, 1.526]             # [m/s] by which a near leader there is faster
  lane_ends: [8.529, 20.364]              # 1 where its own lane ends, fading over 100 m

# The same for a clean track. Those above are for a noisy one.
clean_odds:
  constant: [-4.196, -8.976]
  offset: [5.164, 5.701]
  lateral_speed: [5.047, 4.504]
  steering: [0.000, 0.000]
  lateral_acceleration: [8.852, 40.000]
  drifting_out: [19.727, 24.255]
  moved_out: [-1.873, -1.795]
  moved_before: [0.879, 1.100]
  acceleration: [-0.473, -0.274]
  leftwards: [-0.417, -0.801]
  speed: [-1.181, -1.517]
  blocked: [-0.559, -2.659]
  slow_leader: [0.462, 0.166]
  faster_lane: [0.513, 0.734]
  lane_ends: [12.504, 20.796]

# The range that the data covers. Beyond it, a feature counts no further.
support:
  lateral_speed: [-0.862, 1.214]
  steering: [0.000, 0.000]
  lateral_acceleration: [-0.150, 0.150]
  drifting_out: [-0.326, 0.932]
  moved_out: [-0.764, 1.643]
  moved_before: [0.000, 3.000]
  acceleration: [-2.000, 1.987]
  speed: [-0.621, 0.000]
  slow_leader: [-1.800, 1.947]
  faster_lane: [-3.317, 3.470]
