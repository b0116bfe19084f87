description: Two slow cars abreast block lanes 0 and 1. Lane 2 is empty.
road: {lanes: 3, speed_limit: 30}
seconds: 24
ego: {speed: 20}
vehicles:
  - {name: right, lane: 0, at: 35, speed: 20}
  - {name: middle, lane: 1, at: 35, speed: 20}
outcome:
  ahead_of: [right, middle]
