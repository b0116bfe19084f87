# A manoeuvre that was open, with the policy that would have followed it.

uint8 maneuver  # One of the constants of Maneuver
float64 cost    # Expected over the horizon; by default in metres of lost progress [cost]
float64 risk    # Collision probability over the horizon [0..1]
