# The road of highway-fast-v0.
speed_limit: 30.0
lanes: 3
lane_width: 4.0
