# What the planner expects of one vehicle. The arrays hold one entry a step, starting now.

string id                  # The track's id
int32 lane                 # Lane that its centre is in; 0 is the rightmost, -1 off the road
float64 left_probability   # That it moves into the lane on its left within the horizon [0..1]
float64 right_probability  # That it moves into the lane on its right within the horizon [0..1]
bool branching             # Whether the plan branches on what this driver does
float64[] x                # Expected centre if it keeps its lane [m]
float64[] y                # Expected centre if it keeps its lane [m]
float64[] spread           # Standard deviation of its position along the lane [m]
