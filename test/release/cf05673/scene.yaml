road: road.yaml
ego: {x: 100, y: 3.7, vx: 25, vy: 0, length: 5, width: 2}
agents:
  - {id: van, x: 190, y: 3.7, vx: 24, vy: 0, length: 6, width: 2.2, position_stddev: 0.2, speed_stddev: 0.3, existence: 0.9}
  - {id: walker, x: 400, y: -4, vx: 0, vy: 0.2, length: 0.5, width: 0.5, heading: 1.5, follows_lanes: false}
