# Where to drive to, and by which lanelets of the map.

std_msgs/Header header    # The map frame
geometry_msgs/Point goal  # NaN takes the goal away [m]
int64[] lanelets          # Ids that the way should keep to; empty for any
