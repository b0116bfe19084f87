description: The lane ends beside a dense column in which nobody gives way.
road: {lanes: 2, speed_limit: 30, lane_ends: {0: 120}}
seconds: 26
ego: {speed: 10}
columns:
  - {lane: 1, speed: 10, headway: 1.1, first: 150, last: -450}
outcome:
  final_lane: 0
  final_speed: {max: 0.1}
  longest_signal: {min: 25}
  warns: gives way
