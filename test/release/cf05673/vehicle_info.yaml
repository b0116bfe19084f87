/**:
  ros__parameters: {wheel_base: 2.8, wheel_tread: 1.6, front_overhang: 1.0, rear_overhang: 1.1, left_overhang: 0.13, right_overhang: 0.13}
