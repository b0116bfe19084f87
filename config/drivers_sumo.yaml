# A driver model, written by ccssp fit.
version: 2
source: "The traffic of ccssp sim sumo --mistakes 1, seeds 0 to 17"

# Rates are for one driver, one side and one hour with the chance. Edit any of them.
surprises:
  braking_rate: 16.76            # [1/h] brakes hard, for no cause that shows
                                 #   152 events in 9 h
  short_gap_rate: 48.71          # [1/h] moves in less than 1 s ahead of another
                                 #   140 events in 2.9 h
  critical_gap_rate: 15.5        # [1/h] moves in so that the other must brake
                                 #   11 events in 0.68 h
  pull_out_rate: 53.82           # [1/h] the same from below 5 m/s
                                 #   2 events in 0.023 h
  sideswipe_rate: 0.8803         # [1/h] moves into a vehicle alongside
                                 #   3 events in 2.2 h
  obstacle_rate: 0.01            # [1/km] something stands in the lane; not fitted
                                 #   the prior, since tracks do not show it
  give_way_share: 0.4586         # of drivers drop back for a car that moves in close
                                 #   140 events
  response_time: 0.4557          # [s] until one who must brake for it does so
                                 #   10 events
  response_braking: 5.031        # [m/s^2] how hard
                                 #   10 events
  # Of hard brakings, those that shed up to 1/3, 2/3 and all of the speed
  braking_shares:
    - [0.424, 0.119, 0.0159]     # about 3.75 m/s^2
    - [0.0675, 0.0981, 0.0589]   # about 5.25 m/s^2
    - [0.00796, 0.0841, 0.0519]  # about 6.75 m/s^2
    - [0.000955, 0.0328, 0.0389] # about 8.25 m/s^2

deviate_rate: 0.1094             # [1/s] keeping -> deviating, to each side, before context
clean_deviate_share: 0.6245      # of that on a clean track, where more of them show already
return_rate: 0.08313             # [1/s] deviating -> keeping
change_rate: 0.07253             # [1/s] deviating -> changing
finish_rate: 0.9332              # [1/s] changing -> in the new lane
crossing_speed: 0.9253           # [m/s] sideways during a change, unless seen to be faster
acceleration_fade: 0.5168        # [s] time constant with which an acceleration fades
follow_rate: 0.2726              # [1/s] at which a driver takes on a near leader's speed
follow_reach: 36.52              # [m] over which that fades
follow_up_to: 36.44              # [m/s] the speed up to which the data shows it
spread_growth: 1.268             # the power of time by which the spread grows
spread_per_acceleration: 0.709   # [s^2] added to it for each m/s^2 of acceleration
spread_per_following: 2          # the error of each metre that following adds or takes
tail: 3.013                      # degrees of freedom of the errors' Student t distribution

# Standard deviation of the position 1 s ahead [m], by speed [m/s].
spread: {0: 0.6401, 5: 0.9327, 10: 1.045, 20: 0.3602, 30: 0.7078}

# Log-odds of [deviating, changing] against keeping the lane, for each side.
odds:
  constant: [-3.553, -10.422]             # 1
  offset: [4.449, 10.547]                 # from the lane's centre; 1 on the line
  lateral_speed: [4.354, 10.048]          # [m/s] towards the line
  steering: [-5.735, 3.395]               # [m/s] what that would gain at 8 m/s, for a slower vehicle
  lateral_acceleration: [7.215, 6.435]    # [m/s^2] towards the line
  drifting_out: [19.281, 20.545]          # the offset, signed by the last seconds' drift
  moved_out: [-3.838, -5.209]             # the offset times the drift over 8 s [m]
  moved_before: [0.207, 0.327]            # [m] beyond 1 m of drift over 25 s
  acceleration: [0.261, -0.070]           # [m/s^2]
  leftwards: [-0.443, -1.363]             # 1 for the left side, -1 for the right
  speed: [0.937, 3.717]                   # [10 m/s] below 15 m/s, as a negative number
  blocked: [-1.525, -4.902]               # 1 with a vehicle alongside there
  slow_leader: [1.075, 0.036]             # [m/s] by which a near leader is slower
  faster_lane: [0.530, 0.430]             # [m/s] by which a near leader there is faster
  lane_ends: [6.135, 9.744]               # 1 where its own lane ends, fading over 100 m

# The same for a clean track. Those above are for a noisy one.
clean_odds:
  constant: [-4.124, -9.722]
  offset: [4.158, 6.243]
  lateral_speed: [4.253, 7.194]
  steering: [-21.399, 18.785]
  lateral_acceleration: [15.312, 36.652]
  drifting_out: [18.895, 19.830]
  moved_out: [0.426, 0.471]
  moved_before: [0.579, 0.981]
  acceleration: [-0.546, -0.000]
  leftwards: [-0.511, -0.877]
  speed: [0.623, 1.423]
  blocked: [-0.695, -2.949]
  slow_leader: [0.062, 0.139]
  faster_lane: [0.556, 1.179]
  lane_ends: [7.470, 9.913]

# The range that the data covers. Beyond it, a feature counts no further.
support:
  lateral_speed: [-0.615, 1.161]
  steering: [0.000, 0.038]
  lateral_acceleration: [-0.150, 0.150]
  drifting_out: [-0.259, 0.931]
  moved_out: [-0.653, 1.735]
  moved_before: [0.000, 3.000]
  acceleration: [-2.000, 1.984]
  speed: [-0.930, 0.000]
  slow_leader: [-2.120, 1.750]
  faster_lane: [-3.403, 3.551]
