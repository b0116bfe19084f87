# A slower car ahead on the left is drifting towards the ego's lane.
road: {speed_limit: 30, lanes: 3, lane_width: 3.7}
ego: {id: ego, x: 0, y: 0, vx: 26, vy: 0, length: 5, width: 2}
agents:
  - {id: drifter, x: 38, y: 3.1, vx: 21, vy: -0.4, length: 5, width: 2}
  - {id: truck, x: 110, y: 0, vx: 23, vy: 0, length: 16, width: 2.5}
