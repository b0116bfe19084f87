description: A car at 2 m/s edges in at 0.3 m/s, 5 s before the ego gets there at 30 m/s.
road: {lanes: 2, speed_limit: 30}
seconds: 14
ego: {lane: 1, speed: 30}
vehicles:
  - name: crawler
    lane: 0
    at: 230
    speed: 2
    events: [{ego_within: 145, lane: 1, lateral_speed: 0.3}]
