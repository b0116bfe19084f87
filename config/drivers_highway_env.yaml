# A driver model, written by ccssp fit.
version: 1
source: "highway-env's highway-fast-v0 at densities 1 and 2, seeds 0 to 13"

deviate_rate: 0.004082           # [1/s] keeping -> deviating, to each side, before context
return_rate: 4.219               # [1/s] deviating -> keeping
change_rate: 3.445               # [1/s] deviating -> changing
finish_rate: 0.5705              # [1/s] changing -> in the new lane
crossing_speed: 5                # [m/s] sideways during a change, unless seen to be faster
acceleration_fade: 3.415         # [s] time constant with which an acceleration fades
spread_growth: 1.142             # the power of time by which the spread grows
spread_per_acceleration: 0.4331  # [s^2] added to it for each m/s^2 of acceleration
tail: 3                          # degrees of freedom of the errors' Student t distribution

# Standard deviation of the position 1 s ahead [m], by speed [m/s].
spread: {0: 2.255, 5: 2.255, 10: 0.2685, 20: 0.02, 30: 0.02}

# Log-odds of [deviating, changing] against keeping the lane, for each side.
odds:
  constant: [-4.179, -5.684]          # 1
  offset: [0.011, 11.320]             # from the lane's centre; 1 on the line
  lateral_speed: [-1.540, 4.136]      # [m/s] towards the line
  drifting_out: [-1.690, 3.491]       # the offset, signed by the last seconds' drift
  moved_out: [1.738, -0.442]          # the offset times the drift over 8 s [m]
  moved_before: [0.288, -0.051]       # [m] beyond 1 m of drift over 25 s
  acceleration: [-1.619, 2.023]       # [m/s^2]
  leftwards: [0.187, 0.207]           # 1 for the left side, -1 for the right
  speed: [-3.098, -7.785]             # [10 m/s] below 15 m/s, as a negative number
  blocked: [-8.294, -3.619]           # 1 with a vehicle alongside there
  slow_leader: [0.160, 2.292]         # [m/s] by which a near leader is slower
  faster_lane: [0.082, 0.166]         # [m/s] by which a near leader there is faster
  lane_ends: [0.000, 0.000]           # 1 where its own lane ends, fading over 100 m
