# One tracked road user, in the frame of the enclosing TrackArray.

string id                       # Stays the same from frame to frame
geometry_msgs/Pose pose         # Centre of the bounding box [m]
geometry_msgs/Vector3 velocity  # In the map frame, not the vehicle's own [m/s]
float64 length                  # [m]
float64 width                   # [m]
