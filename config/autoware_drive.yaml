# For Autoware, with its trajectory follower driving our trajectory. See docs/autoware.md.
/**:
  ros__parameters:
    ego_topic: /localization/kinematic_state
    tracks_topic: /perception/object_recognition/tracking/objects
    tracks_type: autoware_tracked
    route_topics: /planning/mission_planning/route /planning/route  # Autoware's, and its Core's
    output_types: autoware
    drives_autoware: true
    ego_center_offset: 1.4  # of a usual car; vehicle_info replaces it

    # What Autoware's follower and command gate let through, with their shipped parameters.
    desired_speed: 25.0  # the gate's cap
    full_braking: 4.0  # the gate allows 5 up to 20 m/s, and 4 at 30 m/s
    jerk_limit: 4.0  # likewise
    comfortable_jerk: 2.0  # the follower's limit on speeding up
    reaction_time: 0.4  # its 30 ms period, the gate, and a car's delay and lag
