# One path that the ego may take under its policy.

float64 probability  # That the drivers' choices lead the ego along this path [0..1]
string condition     # What it reacts to, in words; empty for the most likely path
uint8[] maneuvers    # One a step; the constants of Maneuver
float64[] x          # The ego's centre now and after each step [m]
float64[] y          # The ego's centre now and after each step [m]
float64[] speed      # The ego's speed now and after each step [m/s]
