# A driver model, written by ccssp fit.
version: 1
source: "US-101 in 2005, recorded by the US Federal Highway Administration's NGSIM programme (doi:10.21949/1504477, CC BY-SA 3.0), partly as CommonRoad scenes from the Technical University of Munich"

deviate_rate: 0.01669            # [1/s] keeping -> deviating, to each side, before context
return_rate: 0.01                # [1/s] deviating -> keeping
change_rate: 0.2135              # [1/s] deviating -> changing
finish_rate: 1.084               # [1/s] changing -> in the new lane
crossing_speed: 1.329            # [m/s] sideways during a change, unless seen to be faster
acceleration_fade: 0.1158        # [s] time constant with which an acceleration fades
spread_growth: 1.54              # the power of time by which the spread grows
spread_per_acceleration: 0.07552 # [s^2] added to it for each m/s^2 of acceleration
tail: 9.428                      # degrees of freedom of the errors' Student t distribution

# Standard deviation of the position 1 s ahead [m], by speed [m/s].
spread: {0: 0.6092, 5: 0.6982, 10: 0.542, 20: 0.485, 30: 0.5569}

# Log-odds of [deviating, changing] against keeping the lane, for each side.
odds:
  constant: [-3.808, -7.377]          # 1
  offset: [4.168, 5.291]              # from the lane's centre; 1 on the line
  lateral_speed: [2.849, 5.272]       # [m/s] towards the line
  drifting_out: [-0.039, 0.977]       # the offset, signed by the last seconds' drift
  moved_out: [2.100, 5.403]           # the offset times the drift over 8 s [m]
  moved_before: [-2.313, -2.480]      # [m] beyond 1 m of drift over 25 s
  acceleration: [0.179, 0.355]        # [m/s^2]
  leftwards: [0.380, 1.870]           # 1 for the left side, -1 for the right
  speed: [1.081, 5.357]               # [10 m/s] below 15 m/s, as a negative number
  blocked: [-1.012, -1.998]           # 1 with a vehicle alongside there
  slow_leader: [0.418, 1.217]         # [m/s] by which a near leader is slower
  faster_lane: [0.619, 1.366]         # [m/s] by which a near leader there is faster
  lane_ends: [1.741, 1.075]           # 1 where its own lane ends, fading over 100 m
