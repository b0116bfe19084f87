# A driver model, written by ccssp fit.
version: 1
source: "The traffic of ccssp sim sumo, seeds 0 to 3"

deviate_rate: 0.06489            # [1/s] keeping -> deviating, to each side, before context
return_rate: 0.03482             # [1/s] deviating -> keeping
change_rate: 0.0326              # [1/s] deviating -> changing
finish_rate: 0.7814              # [1/s] changing -> in the new lane
crossing_speed: 0.925            # [m/s] sideways during a change, unless seen to be faster
acceleration_fade: 0.6527        # [s] time constant with which an acceleration fades
spread_growth: 1.231             # the power of time by which the spread grows
spread_per_acceleration: 0.7049  # [s^2] added to it for each m/s^2 of acceleration
tail: 3.857                      # degrees of freedom of the errors' Student t distribution

# Standard deviation of the position 1 s ahead [m], by speed [m/s].
spread: {0: 0.4537, 5: 0.4543, 10: 0.4548, 20: 0.3949, 30: 0.6755}

# Log-odds of [deviating, changing] against keeping the lane, for each side.
odds:
  constant: [-2.744, -8.808]          # 1
  offset: [3.136, 7.557]              # from the lane's centre; 1 on the line
  lateral_speed: [9.255, 13.805]      # [m/s] towards the line
  drifting_out: [1.907, 5.264]        # the offset, signed by the last seconds' drift
  moved_out: [4.698, 2.265]           # the offset times the drift over 8 s [m]
  moved_before: [0.442, 1.026]        # [m] beyond 1 m of drift over 25 s
  acceleration: [-0.495, 0.006]       # [m/s^2]
  leftwards: [-0.817, -1.878]         # 1 for the left side, -1 for the right
  speed: [-0.429, 0.559]              # [10 m/s] below 15 m/s, as a negative number
  blocked: [-0.243, -2.275]           # 1 with a vehicle alongside there
  slow_leader: [0.676, 0.491]         # [m/s] by which a near leader is slower
  faster_lane: [0.581, 1.471]         # [m/s] by which a near leader there is faster
  lane_ends: [-4.326, 7.290]          # 1 where its own lane ends, fading over 100 m
