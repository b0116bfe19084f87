description: The lane ends beside a column with gaps of 1.1 s, in which a third of the drivers give way.
road: {lanes: 2, speed_limit: 30, lane_ends: {0: 700}}
seconds: 45
ego: {speed: 20}
columns:
  - {lane: 1, speed: 15, headway: 1.1, first: 300, last: -800}
give_way: 0.33
outcome:
  final_lane: 1
  longest_standstill: 0
  forced_brakings: 0
