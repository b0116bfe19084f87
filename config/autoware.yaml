# For Autoware.
/**:
  ros__parameters:
    # Autoware's odometry is at the rear axle. Set this for your vehicle, from its vehicle_info:
    # (wheel_base + front_overhang - rear_overhang) / 2.
    ego_center_offset: 1.4
