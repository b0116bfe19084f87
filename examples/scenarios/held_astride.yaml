description: The controller gets 0.8 m into a change, and no further.
road: {lanes: 2, speed_limit: 30}
seconds: 22
ego: {speed: 20, held_at: 0.8}
vehicles:
  - {name: slow, lane: 0, at: 36, speed: 20}
outcome:
  longest_signal: {max: 5}
  soonest_retry: {min: 9.9}
  least_gap: {min: 14}
  warns: did not follow the lane change
