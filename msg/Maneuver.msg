# The planner's decision. Its targets are absolute, so acting on one twice does no harm.

# Values of `maneuver`
uint8 MAINTAIN=0
uint8 SPEED_UP=1
uint8 SLOW_DOWN=2
uint8 LEFT_LANE=3
uint8 RIGHT_LANE=4
uint8 BRAKE=5                  # Full braking

# Values of `status`. None is 0, so a message that was never filled in does not read as OK.
uint8 STATUS_OK=1              # The policy meets every bound
uint8 STATUS_OVER_BUDGET=2     # No policy does; this is the least risky one
uint8 STATUS_MISSING_INPUT=3   # An input has never arrived
uint8 STATUS_STALE_INPUT=4     # An input is too old
uint8 STATUS_INVALID_INPUT=5   # An input holds values that cannot be used
uint8 STATUS_OFF_ROAD=6        # The ego is in no lane, or drives against it
uint8 STATUS_SOLVER_FAILURE=7  # Planning failed or ran late

# Values of `turn_signal`
uint8 SIGNAL_OFF=0
uint8 SIGNAL_LEFT=1
uint8 SIGNAL_RIGHT=2

# Value of `target_lane` before the ego has been located: hold the present lane
int32 LANE_UNKNOWN=-1

std_msgs/Header header  # The time planned from, and the map frame
uint8 maneuver          # One of the constants above
int32 target_lane       # Lane to be in; 0 is the rightmost. Changes when the car should move over.
string target_lane_id   # The same lane, by a name that holds as other lanes come and go
float64 target_speed    # Speed to reach within one planning step [m/s]
float64 acceleration    # Along the lane, until target_speed is reached [m/s^2]
uint8 turn_signal       # One of the SIGNAL_ constants
float64 risk            # The policy's collision probability over the horizon; 1 if unknown [0..1]
float64 risk_bound      # The most that `risk` may be with STATUS_OK [0..1]
float64 harsh_risk      # Its probability of exceeding harsh_limit; 0 without one [0..1]
uint8 status            # One of the STATUS_ constants
string reason           # The cause in words; empty with STATUS_OK
string[] warnings       # What was assumed or repaired, in words
float64 gap             # Proved distance from the optimal cost, as a share of it; 1 if unknown [0..1]
float64 solve_time      # Wall time in the solver [s]

Alternative[] alternatives  # Each manoeuvre that was open, the chosen one included
RiskSource[] risk_sources   # The largest parts of `risk`, largest first
