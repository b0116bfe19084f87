description: The next lane is a standing queue, from which anyone may pull out. The ego goes by with care.
road: {lanes: 2, speed_limit: 30}
seconds: 18
ego: {lane: 1, speed: 30}
columns:
  - {lane: 0, speed: 0, gap: 3, first: 520, last: 220}
outcome:
  least_speed: {min: 8, max: 24}
  hardest_braking: {max: 3.2}
