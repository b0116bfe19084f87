"""Short ways to write scenes, and to capture the model that the planner builds for one."""

import random

from ccssp_planner.planning import Planner, PlannerConfig, planner
from ccssp_planner.world import Road, Scene, Vehicle

WIDTH = 3.7
VEHICLE_INFO = """/**:
  ros__parameters:
    wheel_radius: 0.38
    wheel_base: 3.0
    wheel_tread: 1.6
    front_overhang: 1.0
    rear_overhang: 1.2
    left_overhang: 0.15
    right_overhang: 0.15
"""  # 5.2 m by 1.9, with its centre 1.4 m ahead of the rear axle


def car(name, x, lane, speed, sideways=0.0, length=5.0, width=2.0):
    """`lane` may be fractional: 0.5 is on the line between lanes 0 and 1."""
    return Vehicle(name, x, lane * WIDTH, speed, sideways, length, width)


def scene(*agents, lane=0, speed=25.0, time=0.0):
    return Scene(time, car("ego", 0.0, lane, speed), agents)


def decide(situation, lanes=3, **settings):
    return Planner(Road.straight(lanes), PlannerConfig(**settings)).plan(situation)


def solved(monkeypatch, situation, lanes=3, **settings):
    """The decision, with the model and the choice behind it."""
    calls, choose = [], planner.choose

    def record(model, *arguments):
        calls.append((model, choose(model, *arguments)))
        return calls[-1][1]

    with monkeypatch.context() as patch:
        patch.setattr(planner, "choose", record)
        decision = decide(situation, lanes, **settings)
    return decision, *calls[0]


def random_scene(seed, vehicles=12):
    rng = random.Random(seed)
    speed = rng.uniform(0, 33)
    agents = [
        car(
            str(index),
            rng.choice([-1, 1, 1]) * rng.uniform(8, 150),
            rng.randrange(3) + rng.gauss(0, 0.12),
            max(speed + rng.gauss(0, 4), 0),
            rng.gauss(0, 0.3),
            rng.uniform(3, 12),
        )
        for index in range(vehicles)
    ]
    return scene(*agents, lane=rng.randrange(3) + rng.gauss(0, 0.05), speed=speed)
