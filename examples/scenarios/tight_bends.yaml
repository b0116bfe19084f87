description: Bends of 150 and 80 m radius, under a limit of 30 m/s.
road:
  lanes: 2
  speed_limit: 30
  sections:
    - {length: 380}
    - {length: 130, radius: 150}
    - {length: 60}
    - {length: 90, radius: -80}
    - {length: 400}
seconds: 33
ego: {speed: 30, steered: true}
outcome:
  most_sideways: {max: 3}
  least_speed: {min: 13}
  hardest_braking: {max: 2}
  km: {min: 0.66}
