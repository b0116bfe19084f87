# The predictions behind the Maneuver with the same stamp.

std_msgs/Header header    # The time predicted from, and the map frame
float64 step              # Time between entries of each prediction's arrays [s]
Prediction[] predictions  # One for each vehicle within reach
