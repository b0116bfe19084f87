description: A motorcycle passes on the line, 0.45 m clear.
road: {lanes: 2, speed_limit: 25}
seconds: 10
ego: {speed: 25}
vehicles:
  - {name: motorcycle, lane: 0.5, at: -40, speed: 33, length: 2.2, width: 0.8}
outcome:
  hardest_braking: {max: 2}
  behind: [motorcycle]
