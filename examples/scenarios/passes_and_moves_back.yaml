description: A slower car hogs the middle lane. The ego passes on its left, and returns to the slow lane.
road: {lanes: 3, speed_limit: 30}
config: {passing_side: left}
seconds: 36
ego: {speed: 28}
vehicles:
  - {name: slower, lane: 1, at: 90, speed: 20}
outcome:
  ahead_of: [slower]
  lane_changes: 4
  final_lane: 0
