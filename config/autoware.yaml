# For Autoware. To read its predictions instead of its tracks, set tracks_type to
# autoware_predicted and tracks_topic to /perception/object_recognition/objects.
/**:
  ros__parameters:
    ego_topic: /localization/kinematic_state
    tracks_topic: /perception/object_recognition/tracking/objects
    tracks_type: autoware_tracked
    route_topics: /planning/mission_planning/route /planning/route  # Autoware's, and its Core's
    output_types: autoware
    # Autoware's odometry is at the rear axle. Set this for your vehicle, from its vehicle_info:
    # (wheel_base + front_overhang - rear_overhang) / 2.
    ego_center_offset: 1.4
