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

# Each of these is assumed, and none is fitted. Edit any of them.
assumptions:
  unlisted_rate: 1e-05           # [1/h] collisions of any kind that the model lacks
  notice_braking: 0.25           # [s] until the tracks show a hard braking
  notice_sideways: 0.5           # [s] until they show that someone is coming over
  severity_spread: 0.15          # of the gap that a hazard takes, among those of its class
  stopping_spread: 0.01          # of the gap that the ego's own braking takes
  timing_spread: 0.1             # [s] of when two paths join or part, at least
  given_up_share: 0.01           # of the ego's lane changes do not get it clear of what it leaves
  escape_share: 0.7              # of the escapes that look open beforehand are so when needed
  sigma_d: 0.05                  # [m] standard deviation of the room at the side, at rest
  sigma_d_per_speed: 0.003       # [s] what each m/s of the ego's speed adds to that
  sigma_d_swerving: 0.15         # [m] the ego's further error in an escape
  steering_delay: 0.3            # [s] that a driver loses in building up a lateral speed
  arrival_spread: 0.4            # [s] of when someone who comes over is in the ego's path
  pull_out_speed: 0.75           # [m/s] sideways, of a driver who pulls out of a queue
  walking_speed: 1.4             # [m/s] of someone who steps into the lane
  keeping_factor: 0.7            # times the rates of cutting in, for one who holds their lane
  drifting_factor: 6.0           # the same for one who drifts that way
  lane_end_factor: 3.0           # more times those rates, where a driver's lane ends
  lane_end_reach: 100.0          # [m] over which that fades
  least_acceptance: 0.001        # the least by which a bad gap scales the odds of a change
  pressing_speed: 1.0            # [m/s] sideways, from which a driver is not minding the gap
  arriving_within: 1.0           # [m] a driver so far short of a lane's centre is arriving there
  turning_back_time: 3.0         # [s] a quicker lane change cannot be turned back in time
  sure_belief: 0.8               # from which a hypothesis binds the whole plan; below 0.5, one step
  no_gap_share: 0.01             # of later lane changes go on although the ego closes their gap
  persisting_share: 0.005        # of road users go on just as they move, against their forecast
  persisting_time: 2.5           # [s] for which they do
  lane_keeping_spread: 0.35      # [m] beyond which a vague track still holds its lane
  hard_braking: 3.0              # [m/s^2] from which a braking that is seen may go on to a stop
  stop_share: 0.4                # of those do, at least
  emergency_braking: 7.0         # [m/s^2] of a follower who has responded
  response_spread: 0.25          # standard deviation of the logarithm of response_time
  heedless_spread: 0.55          # the same for one who comes up fast, and may not be looking
  heedless_speed: 8.0            # [m/s] the closing speed from which that holds
  signal_warning: 0.5            # [s] that a follower gains from the ego's turn signal
  late_swerve_share: 0.02        # of drivers go round what stands in their lane at the last moment
  late_swerve_lead: 1.5          # [s] from it, when they uncover it
  range_spread: 0.05             # of the sight, at which something is first seen
  unseen_traffic: 0.03           # that a vehicle is coming up just out of sight, in an empty lane
  unseen_speeding: 1.1           # its speed, as a share of the limit
  verge: 0.4                     # [m] beyond the outermost line, up to which the ego is on the road
  run_off: 1.5                   # [m] beyond that line, where something is taken to stand
