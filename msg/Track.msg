# One tracked road user, in the frame of the enclosing TrackArray.

string id                       # Stays the same from frame to frame
geometry_msgs/Pose pose         # Centre of the bounding box [m]
geometry_msgs/Vector3 velocity  # In the map frame, not the vehicle's own [m/s]
float64 length                  # [m]
float64 width                   # [m]

# Optional: harmless when left unset
float64 position_stddev         # [m]
float64 speed_stddev            # [m/s]
float64 existence_probability   # 0 means unknown, and counts as 1 [0..1]
bool ignores_lanes              # True for a pedestrian or an animal, which goes straight on
