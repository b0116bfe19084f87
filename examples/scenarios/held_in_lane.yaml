description: A driver holds the car in its lane while the planner asks to overtake.
road: {lanes: 2, speed_limit: 30}
seconds: 22
ego: {speed: 20, held_at: 0}
vehicles:
  - {name: slow, lane: 0, at: 36, speed: 20}
outcome:
  longest_signal: {max: 4}
  soonest_retry: {min: 9.9}
  least_gap: {min: 16}
  warns: did not follow the lane change
