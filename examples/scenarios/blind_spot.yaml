description: The ego finds itself just behind a neighbour's shoulder, at the same speed.
road: {lanes: 2, speed_limit: 28}
seconds: 14
ego: {speed: 28}
vehicles:
  - {name: neighbour, lane: 1, at: 4, speed: 28}
outcome:
  seconds_in_blind_spot: {max: 6}
  least_speed: {min: 24}
