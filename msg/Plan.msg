# The contingent plan behind the Maneuver with the same stamp.

std_msgs/Header header  # The time planned from, and the map frame
float64 step            # Duration of one step [s]
PlanBranch[] branches   # Most likely first; all share the first step. Empty for a fallback.
