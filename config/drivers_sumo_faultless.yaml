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
