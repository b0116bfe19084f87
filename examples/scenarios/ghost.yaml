description: A false stopped object, 60 m ahead, shows for one frame.
road: {lanes: 2, speed_limit: 30}
seconds: 5
ego: {speed: 30}
vehicles:
  - name: ghost
    lane: 0
    at: 90
    speed: 0
    ghost: true
    seen: false
    events: [{time: 1, seen: true}, {after: 0.1, seen: false}]
outcome:
  least_speed: {min: 29}
  longest_signal: 0
