description: Every key that a scenario may have.
road:
  lanes: 3
  speed_limit: 30
  lane_width: 3.6
  lane_ends: {0: 1200}
  sections: [{length: 400}, {length: 1100, radius: 900}]
config: {risk_bound: 0.002, rate: 5}
seconds: 6
ego: {lane: 1, at: 100, speed: 25, steered: true, held_at: 9}
vehicles:
  - name: lorry
    lane: 0
    at: 260
    speed: 22
    length: 15
    width: 2.5
    headway: 1.5
    events:
      - {time: 1, speed: 20, rate: 1}
      - {after: 1, ego_within: 200, ego_moved: 0, lane: 0.2, lateral_speed: 0.5}
  - {name: unseen, lane: 2, at: 20, speed: 24, seen: false, events: [{time: 2, seen: true}]}
  - {name: phantom, lane: 2, at: 340, speed: 30, ghost: true}
columns:
  - {lane: 0, speed: 20, first: 40, last: 0, headway: 1.5}
  - {lane: 2, speed: 30, first: 460, last: 400, gap: 50}
give_way: 0.3
outages: [{from: 3, until: 3.3, odometry: true}]
outcome:
  collisions: 0
  final_lane: {min: 1, max: 2}
  km: {min: 0.1, max: 0.2}
  ahead_of: [unseen]
  behind: [lorry]
