# What the car should drive: the centre of its box, in arrays of equal length.
# It starts some metres behind the ego. Past a stop, its points carry on along the lane at speed 0.

std_msgs/Header header  # The time planned from, and the map frame
float64[] time          # From the stamp; increasing, and negative behind the ego [s]
float64[] x             # [m]
float64[] y             # [m]
float64[] yaw           # Of the path's tangent [rad]
float64[] speed         # [m/s]
float64[] acceleration  # [m/s^2]
float64[] curvature     # Positive to the left [1/m]
float64[] z             # Of the road; 0 on a map without heights [m]
