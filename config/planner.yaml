# The default parameters, written by docs/generate.py. Copy this file and keep what you change.
# Those of the vehicle and its stack are commented out, so the Autoware and CARLA presets apply.
/**:
  ros__parameters:
    # The most collision probability allowed over one horizon (the paper's Delta).
    risk_bound: 0.001
    # Comfort: how many steps of a plan may slow down faster than `acceleration`. -1: any. [steps]
    harsh_limit: -1
    # The most probability with which a plan may exceed harsh_limit.
    harsh_probability: 0.1
    # Speed to drive at, up to the speed limit. Negative: the speed limit. [m/s]
    desired_speed: -1.0
    # Lane to return to; 0 is the rightmost. -1: none.
    preferred_lane: -1
    # The only side on which it passes others, unless they are in a jam.
    passing_side: "any"
    # With a passing_side and no preferred_lane, return to the lane furthest from that side.
    keep_to_slow_lane: true
    # The hardest that a lane change may make a driver in the new lane brake. [m/s^2]
    follower_braking: 3.0
    # The gap that such a driver must have left afterwards. [s]
    follower_headway: 0.6
    # Gap to keep ahead, on top of standstill_gap and of any reaction_time beyond 0.3 s. [s]
    time_headway: 1.1
    # Gap to keep at rest. Pulling out from rest needs about 6 m. [m]
    standstill_gap: 7.0
    # Rate of speeding up. Slowing down uses this or twice this. [m/s^2]
    acceleration: 1.5
    # Deceleration of BRAKE. [m/s^2]
    full_braking: 6.0
    # From a decision until the car's acceleration follows it: delay plus lag. [s]
    reaction_time: 0.3
    # The fastest that the car can build up its braking. [m/s^3]
    jerk_limit: 12.0
    # The fastest that the commanded acceleration changes, but for BRAKE. [m/s^3]
    comfortable_jerk: 2.5
    # The most sideways acceleration that it takes a bend with. [m/s^2]
    bend_acceleration: 2.8
    # Sideways, in an escape. 0: it never swerves; for a car that follows only target_lane. [m/s^2]
    swerve_acceleration: 4.0
    # The coefficient of friction: about 1 dry, 0.6 wet and 0.3 on snow. It caps those above.
    grip: 1.0
    # How far ahead something at rest is surely tracked. [m]
    sensor_range: 200.0
    # How far behind a vehicle is surely tracked. Negative: 150 m, or sensor_range if less. [m]
    rear_range: -1.0
    # How far beside the road the sensors see. On the inside of a bend, that limits the sight. [m]
    side_range: 3.0
    # How long the car takes to move over. [s]
    lane_change_duration: 4.0
    # How long the turn signal leads a lane change. [s]
    signal_time: 1.0
    # How long after giving up a change the same one is not tried again. [s]
    retry_time: 10.0
    # Before its lane must be left, from when the ego asks a dense column for room. [s]
    merge_time: 45.0
    # How long without a plan before the minimum-risk manoeuvre begins, with hazard lights. [s]
    lost_input_time: 1.5
    # Each metre lost against the desired speed. [cost]
    cost_progress: 1.0
    # A second of MAINTAIN. [cost]
    cost_maintain: 0.0
    # A second of SPEED_UP. [cost]
    cost_speed_up: 0.4
    # A second of SLOW_DOWN; four times this at twice the rate. [cost]
    cost_slow_down: 1.0
    # A second of BRAKE, on top of a horizon of cost_headway. [cost]
    cost_brake: 60.0
    # Each m/s^2 between the last command and the first step. [cost]
    cost_jerk: 0.1
    # A change to the left. [cost]
    cost_left_lane: 15.0
    # A change to the right; dearer, to pass on the left. [cost]
    cost_right_lane: 16.0
    # Turning back from a change. [cost]
    cost_abort: 80.0
    # Setting off on an escape. [cost]
    cost_swerve: 150.0
    # A second of keeping pace in a neighbour's blind spot. [cost]
    cost_blind_spot: 2.5
    # A second with no gap at all; it falls with the square of the shortfall. [cost]
    cost_headway: 30.0
    # A second for each lane away from preferred_lane. [cost]
    cost_other_lane: 2.0
    # A second in a lane at its very end; it grows from 30 s of driving before. [cost]
    cost_lane_end: 15.0
    # A certain collision now; less later on. It keeps risk from being taken for little gain. [cost]
    cost_collision: 10000.0
    # How far to plan ahead. [s]
    horizon: 6.0
    # Time between decisions within a plan. [s]
    step: 1.0
    # How late in a plan a lane change may start. Later starts multiply the states. [s]
    lane_change_window: 2.0
    # How many drivers' intentions the plan reacts to. The others count in the risk.
    branching_drivers: 2
    # The solver. Only auto is fast enough for a car; the others are for checking it.
    method: "auto"
    # The solver stops once its policy is proved this close to optimal.
    gap: 0.01
    # The solver stops after this many passes over the graph, so that results repeat.
    max_passes: 5
    # Check each trajectory against the raw boxes, the road's edges and the tyres.
    monitor: true
    # File from ccssp fit. Empty: the one fitted to US-101.
    driver_model: ""
    # False assumes that everyone keeps their lane, to show what prediction buys.
    predict_lane_changes: true
    # No longer used. The driver model's surprises have taken its place.
    overlook_probability: 0.2
    # Take who is changing lane from Autoware's predicted paths, where an object has them.
    beliefs_from_paths: false
    # How long the tracker's dropouts last, on average. 0: what drops out is gone at once. [s]
    track_memory: 2.0
    # Road file for the node. Empty: three straight lanes of 3.7 m, with a limit of 30 m/s.
    # road: ""
    # Topic of the ego's odometry, or /tf to go without.
    # ego_topic: "ego/odometry"
    # Topic of the other road users.
    # tracks_topic: "agents/tracks"
    # Message type on tracks_topic.
    # tracks_type: "ccssp"
    # Topic of the PoseStamped to route to. NaN takes it away.
    # goal_topic: "goal"
    # Topics of Autoware's LaneletRoute, with spaces between.
    # route_topics: ""
    # Topic of CARLA's CarlaWorldInfo, whose map serves without a road.
    # map_topic: ""
    # The road's frame. Empty: map, unless the ego is on the road only in its odometry's frame.
    # map_frame: ""
    # The ego's frame, where no odometry names it.
    # ego_frame: "base_link"
    # An object that clears the road by this much, above or below, is ignored. 100: none is. [m]
    # headroom: 4.0
    # Whose types carry the turn signal and the velocity limit.
    # output_types: "std"
    # With output_types autoware: send it the trajectory, in place of a velocity limit.
    # drives_autoware: false
    # How often the node and replay plan. [Hz]
    # rate: 10.0
    # Wall time after which the node gives up on a cycle and publishes the fallback. [s]
    # deadline: 0.07
    # Age at which an input is stale. [s]
    # input_timeout: 0.5
    # Length of the ego, which odometry lacks. [m]
    # ego_length: 5.0
    # Width of the ego. [m]
    # ego_width: 2.0
    # How far the ego's box centre is ahead of its odometry pose. [m]
    # ego_center_offset: 0.0
    # Autoware's vehicle_info.param.yaml. It sets the three above, and wheel_base.
    # vehicle_info: ""
    # For the tracker, and Autoware's wheel angles. [m]
    # wheel_base: 2.7
    # For the tracker: from a command until the car turns, which is delay plus lag. [s]
    # steering_time: 0.3
    # Topic of the tracker's commands.
    # command_topic: "drive_command"
    # Message type on command_topic.
    # command_type: "ccssp"
    # Whether the node configures and activates itself.
    # autostart: true
