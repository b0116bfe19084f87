"""The planner in closed loop with a simple car, among scripted drivers."""

import dataclasses
import random

import numpy as np

from ccssp_planner.planning import Planner, PlannerConfig
from ccssp_planner.world import Scene, Vehicle

PERIOD = 0.1  # [s]


@dataclasses.dataclass
class Driver:
    """`script(driver, time, ego)` may change the speed, or set a `goal` to move sideways to."""

    name: str
    station: float
    lateral: float
    speed: float
    script: object = None
    goal: float | None = None
    lateral_rate: float = 3.7 / 4
    lateral_speed: float = 0.0

    def move(self):
        to_go = 0.0 if self.goal is None else self.goal - self.lateral
        most = min(self.lateral_rate, 0.7 * self.speed)
        self.lateral_speed = float(np.clip(to_go / PERIOD, -most, most))
        self.lateral += self.lateral_speed * PERIOD
        self.station += self.speed * PERIOD


@dataclasses.dataclass
class Log:
    decisions: list = dataclasses.field(default_factory=list)
    stations: list = dataclasses.field(default_factory=list)
    laterals: list = dataclasses.field(default_factory=list)
    speeds: list = dataclasses.field(default_factory=list)
    collided: bool = False


def drive(
    road,
    others=(),
    *,
    lane=0,
    station=0.0,
    speed=25.0,
    seconds=20,
    noise=0.0,
    seed=0,
    carriageway=0,
    config=None,
):
    here, rng = road.carriageways[carriageway], random.Random(seed)
    planner, log = Planner(road, config or PlannerConfig()), Log()
    ego = Driver("ego", station, here.centres[lane], speed)

    def seen(driver, error):
        s, d = driver.station + rng.gauss(0, error), driver.lateral + rng.gauss(0, error)
        x, y = here.to_map(np.array(s), np.array(d))
        velocity = complex(driver.speed, driver.lateral_speed) * np.exp(1j * here.line.heading(s))
        return Vehicle(driver.name, x, y, velocity.real, velocity.imag, 5, 2)

    for tick in range(round(seconds / PERIOD)):
        decision = planner.plan(
            Scene(tick * PERIOD, seen(ego, 0), tuple(seen(o, noise) for o in others))
        )
        most = abs(decision.acceleration) * PERIOD
        ego.speed += float(np.clip(decision.target_speed - ego.speed, -most, most))
        ego.goal = here.centres[decision.target_lane]
        for driver in (ego, *others):
            if driver.script:
                driver.script(driver, tick * PERIOD, ego)
            driver.move()
        log.collided |= any(
            abs(o.station - ego.station) < 5 and abs(o.lateral - ego.lateral) < 2 for o in others
        )
        for values, value in zip(
            vars(log).values(), (decision, ego.station, ego.lateral, ego.speed), strict=False
        ):
            values.append(value)
    return log
