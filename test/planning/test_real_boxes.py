"""The published risk against collisions of real boxes, with the planner replanning in a car."""

import dataclasses

import numpy as np
import pytest
from scenes import car

from ccssp_planner.planning import Planner, PlannerConfig
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.surprises import HARDNESS, SHED, Surprises
from ccssp_planner.sim.car import Car, CarModel, Command
from ccssp_planner.world import Road, Scene

SPEED, RATE, PERIOD, DRAWS = 25.0, 2.0, 0.1, 48


def collides(config, gap, hardness, shed):
    """The leader brakes after half a second of calm following."""
    planner, own = Planner(Road.straight(1), config), Car(CarModel(), PERIOD)
    x, speed, ahead, leader = 0.0, SPEED, gap + 5, SPEED
    for tick in range(100):
        decision = planner.plan(
            Scene(tick * PERIOD, car("ego", x, 0, speed), (car("a", ahead, 0, leader),))
        )
        speed = own.follow(Command(decision.acceleration, decision.target_speed, 0), speed).speed
        leader = max(leader - hardness * PERIOD * (tick >= 5), SPEED * (1 - shed))
        x, ahead = x + speed * PERIOD, ahead + leader * PERIOD
        if ahead - x < 5 or speed < leader == SPEED * (1 - shed):
            return ahead - x < 5
    return False


@pytest.mark.parametrize("gap", [14, 22])
def test_as_many_hard_brakings_end_in_a_collision_as_the_risk_says(tmp_path, gap):
    even = Surprises(braking_rate=RATE, braking_shares=((1.0,) * len(SHED),) * len(HARDNESS))
    (file := tmp_path / "m.yaml").write_text(
        dataclasses.replace(DriverModel.load(), surprises=even).as_yaml()
    )
    config = PlannerConfig(
        driver_model=file,
        desired_speed=SPEED,
        time_headway=0.2,
        standstill_gap=5,
        risk_bound=0.01,
        cost_collision=1000,
    )
    calm = Planner(Road.straight(1), config).plan(
        Scene(0, car("ego", 0, 0, SPEED), (car("a", gap + 5, 0, SPEED),))
    )
    assert set(calm.plan[0].speed) == {SPEED}
    rng = np.random.default_rng(gap)
    hardness = 3 + 6 * (np.arange(DRAWS) // 6 + rng.random(DRAWS)) / 8
    shed = (np.arange(DRAWS) % 6 + rng.random(DRAWS)) / 6
    share = np.mean([collides(config, gap, *draw) for draw in zip(hardness, shed, strict=True)])
    observed = share * RATE / 3600 * config.horizon
    assert 1 / 1.5 < calm.risk / observed < 1.5
