description: A slow queue on the left may be passed on the right.
road: {lanes: 2, speed_limit: 20}
config: {passing_side: left}
seconds: 12
ego: {speed: 15}
columns:
  - {lane: 1, speed: 10, first: 60, last: 20}
outcome:
  ahead_of: [car 1]
