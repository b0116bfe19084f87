description: The tracks are lost, and a slow car that was last seen in the next lane cuts in.
road: {lanes: 2, speed_limit: 33}
seconds: 14
ego: {speed: 33}
vehicles:
  - {name: slow, lane: 1, at: 105, speed: 15, events: [{time: 2, lane: 0}]}
outages: [{from: 1}]
outcome:
  behind: [slow]
  hazard_seconds: {min: 10}
