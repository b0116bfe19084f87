description: The lane ends beside light traffic. The ego merges without slowing much.
road: {lanes: 2, speed_limit: 30, lane_ends: {0: 700}}
seconds: 30
ego: {lane: 0, speed: 25}
columns:
  - {lane: 1, speed: 25, headway: 3.5, first: 200, last: -300}
outcome:
  final_lane: 1
  least_speed: {min: 18}
