description: Its lane is at a crawl 240 m ahead. It moves over long before it would have to slow.
road: {lanes: 3, speed_limit: 30}
seconds: 8
ego: {speed: 30}
columns:
  - {lane: 0, speed: 12, first: 400, last: 240}
outcome:
  final_lane: {min: 1}
  least_speed: {min: 28}
