description: The leader goes between 0 and 8 m/s.
road: {lanes: 1, speed_limit: 30}
seconds: 36
ego: {speed: 0}
vehicles:
  - name: leader
    lane: 0
    at: 13
    speed: 0
    events:
      - {time: 1, speed: 8}
      - {after: 8, speed: 0}
      - {after: 9, speed: 8}
      - {after: 8, speed: 0}
outcome:
  command_steps: {max: 3}  # 5 a minute
  km: {min: 0.11}
