description: Tracks and odometry are lost for good, with a standing queue ahead.
road: {lanes: 1, speed_limit: 30}
seconds: 20
ego: {speed: 28, steered: true}
vehicles:
  - {name: queue, lane: 0, at: 240, speed: 0}
outages:
  - {from: 1, odometry: true}
outcome:
  final_speed: {max: 0.01}
  hazard_seconds: {min: 16}
  hardest_braking: {max: 4}
