description: A fast car shows up behind just as the ego sets off. It turns back, and waits before it tries again.
road: {lanes: 2, speed_limit: 30}
seconds: 18
ego: {speed: 20, steered: true}
vehicles:
  - {name: slow, lane: 0, at: 36, speed: 20}
  - {name: fast, lane: 1, at: -45, speed: 33, seen: false, events: [{ego_moved: 0.1, seen: true}]}
outcome:
  aborts: 1
  soonest_retry: {min: 9.9}
  final_lane: 1
