description: The only free lane ends before the ego could get past, so it stays where it is.
road: {lanes: 2, speed_limit: 30, lane_ends: {1: 300}}
seconds: 10
ego: {speed: 22}
vehicles:
  - {name: slow, lane: 0, at: 40, speed: 22}
outcome:
  changes_started: 0
