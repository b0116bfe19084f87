description: The tracks are lost for 3 s while the ego closes on a leader that is braking to a stop.
road: {lanes: 1, speed_limit: 30}
seconds: 14
ego: {speed: 30}
vehicles:
  - {name: leader, lane: 0, at: 110, speed: 18, events: [{time: 1.5, speed: 0, rate: 2.7}]}
outages: [{from: 4.5, until: 7.5}]
outcome:
  least_gap: {min: 1}
  final_speed: {max: 1}
