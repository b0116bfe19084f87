description: A stopped car is revealed 70 m ahead at 30 m/s. Braking alone would take 90 m.
road: {lanes: 2, speed_limit: 30}
seconds: 8
ego: {speed: 30, steered: true}
vehicles:
  - {name: stopped, lane: 0, at: 75, speed: 0}
outcome:
  final_lane: 1
  most_sideways: {max: 6}
