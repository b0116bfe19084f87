# Something that the ego might collide with.

string id     # A track's id, or the end of a lane
float64 risk  # Its part of the decision's risk [0..1]
