"""Whole planning cycles on a fixed set of scenes."""

import random

from ccssp_planner.world import Scene, Vehicle

LANES, LANE_WIDTH = 3, 3.7


def traffic(seed: int, vehicles: int, time: float = 0.0, spacing: float = 35.0) -> Scene:
    """Three lanes of cars about `spacing` apart, a third of them behind the ego; some drift."""
    rng = random.Random(seed)
    speed, own_lane = rng.uniform(12, 30), rng.randrange(LANES)
    ego = Vehicle("ego", speed * time, own_lane * LANE_WIDTH, speed, 0.0, 5.0, 2.0)
    lanes = [(rng.uniform(0, spacing), speed + rng.gauss(0, 1.5)) for _ in range(LANES)]
    agents = []
    for index in range(vehicles):
        lane, place = index % LANES, index // LANES - vehicles // (3 * LANES)
        start, flow = (spacing * (place >= 0), speed) if lane == own_lane else lanes[lane]
        vx, vy = flow + rng.gauss(0, 0.5), rng.gauss(0, 0.12)
        x = start + spacing * (place + rng.uniform(-0.2, 0.2)) + vx * time
        y = lane * LANE_WIDTH + rng.gauss(0, 0.2) + vy * time
        agents.append(Vehicle(f"{seed}.{index}", x, y, vx, vy, rng.uniform(4, 6), 1.9))
    return Scene(time, ego, tuple(agents))
