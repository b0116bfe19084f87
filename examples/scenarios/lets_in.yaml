description: A driver just ahead is running out of lane. The ego drops back to let them in.
road: {lanes: 2, speed_limit: 22, lane_ends: {0: 260}}
seconds: 12
ego: {lane: 1, speed: 22}
vehicles:
  - {name: merging, lane: 0, at: 10, speed: 22, events: [{time: 7, lane: 1}]}
outcome:
  least_gap: {min: 13}
  hardest_braking: {max: 2}
