# A driver model, written by ccssp fit.
version: 1
source: "highway-env's highway-fast-v0 at densities 1 and 2, seeds 100 to 129"

deviate_rate: 0.01567            # [1/s] keeping -> deviating, to each side, before context
return_rate: 0.1167              # [1/s] deviating -> keeping
change_rate: 0.08698             # [1/s] deviating -> changing
finish_rate: 0.3891              # [1/s] changing -> in the new lane
crossing_speed: 4.54             # [m/s] sideways during a change, unless seen to be faster
acceleration_fade: 2.686         # [s] time constant with which an acceleration fades
spread_growth: 1.328             # the power of time by which the spread grows
spread_per_acceleration: 0.3783  # [s^2] added to it for each m/s^2 of acceleration
tail: 3                          # degrees of freedom of the errors' Student t distribution

# Standard deviation of the position 1 s ahead [m], by speed [m/s].
spread: {0: 1.877, 5: 1.773, 10: 0.332, 20: 0.02, 30: 0.02}

# Log-odds of [deviating, changing] against keeping the lane, for each side.
odds:
  constant: [-3.919, -4.891]          # 1
  offset: [4.720, 7.983]              # from the lane's centre; 1 on the line
  lateral_speed: [-6.984, 5.099]      # [m/s] towards the line
  drifting_out: [5.279, 2.321]        # the offset, signed by the last seconds' drift
  moved_out: [5.968, -0.266]          # the offset times the drift over 8 s [m]
  moved_before: [-2.262, 0.606]       # [m] beyond 1 m of drift over 25 s
  acceleration: [-1.541, -0.965]      # [m/s^2]
  leftwards: [-0.257, -0.012]         # 1 for the left side, -1 for the right
  speed: [-6.769, -6.297]             # [10 m/s] below 15 m/s, as a negative number
  blocked: [-2.477, -13.470]          # 1 with a vehicle alongside there
  slow_leader: [-0.274, -0.308]       # [m/s] by which a near leader is slower
  faster_lane: [0.468, 0.300]         # [m/s] by which a near leader there is faster
  lane_ends: [0.000, 0.000]           # 1 where its own lane ends, fading over 100 m
