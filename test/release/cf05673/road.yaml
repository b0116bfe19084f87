speed_limit: 30
lanes:
  - {width: 3.7, centerline: [[0, 0], [900, 0]]}
  - {width: 3.7, centerline: [[0, 3.7], [1500, 3.7]]}
  - {width: 3.5, centerline: [[0, 7.3], [1500, 7.3]]}
