description: A wrong-way driver comes into view 170 m off, at 25 m/s. The next lane is free.
road: {lanes: 2, speed_limit: 30}
seconds: 7
ego: {speed: 30}
vehicles:
  - {name: oncoming, lane: 0, at: 225, speed: -25, seen: false, events: [{ego_within: 170, seen: true}]}
outcome:
  final_lane: 1
