description: A slower car is in the lane to the left, and passing is on the left only.
road: {lanes: 2, speed_limit: 30}
config: {passing_side: left}
seconds: 20
ego: {speed: 28}
vehicles:
  - {name: slower, lane: 1, at: 70, speed: 22}
outcome:
  behind: [slower]
