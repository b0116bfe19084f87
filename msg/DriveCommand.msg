# The tracker's command, for a stack without ackermann_msgs.

float64 steering_angle  # Of a wheel in the middle of the front axle; positive to the left [rad]
float64 speed           # To be at by the time the command acts; exactly 0 only to hold at rest [m/s]
float64 acceleration    # Signed, with the correction for any error in speed [m/s^2]
