# A driver model, written by ccssp fit.
version: 1
source: "US-101 in 2005, recorded by the US Federal Highway Administration's NGSIM programme (doi:10.21949/1504477, CC BY-SA 3.0), partly as CommonRoad scenes from the Technical University of Munich"

deviate_rate: 0.03569            # [1/s] keeping -> deviating, to each side, before context
return_rate: 0.13                # [1/s] deviating -> keeping
change_rate: 0.1137              # [1/s] deviating -> changing
finish_rate: 0.9035              # [1/s] changing -> in the new lane
crossing_speed: 1.225            # [m/s] sideways during a change, unless seen to be faster
acceleration_fade: 0.1206        # [s] time constant with which an acceleration fades
spread_growth: 1.542             # the power of time by which the spread grows
spread_per_acceleration: 0.09449 # [s^2] added to it for each m/s^2 of acceleration
tail: 8.924                      # degrees of freedom of the errors' Student t distribution

# Standard deviation of the position 1 s ahead [m], by speed [m/s].
spread: {0: 0.6044, 5: 0.7001, 10: 0.5352, 20: 0.4737, 30: 0.5359}

# Log-odds of [deviating, changing] against keeping the lane, for each side.
odds:
  constant: [-3.201, -6.959]          # 1
  offset: [4.524, 5.482]              # from the lane's centre; 1 on the line
  lateral_speed: [2.220, 5.246]       # [m/s] towards the line
  drifting_out: [0.216, 1.113]        # the offset, signed by the last seconds' drift
  moved_out: [2.445, 6.372]           # the offset times the drift over 8 s [m]
  moved_before: [-3.228, -3.913]      # [m] beyond 1 m of drift over 25 s
  acceleration: [0.134, 0.404]        # [m/s^2]
  leftwards: [0.403, 1.881]           # 1 for the left side, -1 for the right
  speed: [1.106, 5.195]               # [10 m/s] below 15 m/s, as a negative number
  blocked: [-1.078, -2.617]           # 1 with a vehicle alongside there
  slow_leader: [0.473, 1.051]         # [m/s] by which a near leader is slower
  faster_lane: [0.651, 1.453]         # [m/s] by which a near leader there is faster
  lane_ends: [2.153, 2.896]           # 1 where its own lane ends, fading over 100 m
