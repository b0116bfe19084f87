"""The published risk against collisions of real boxes, with the planner replanning in a car."""

import dataclasses
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest
from scenes import car

from ccssp_planner.bench.hazards.forcing import compared
from ccssp_planner.bench.hazards.situations import KINDS
from ccssp_planner.planning import Planner, PlannerConfig
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.surprises import HARDNESS, SHED, Surprises
from ccssp_planner.sim.car import Car, CarModel, Command
from ccssp_planner.sim.episode import Episode
from ccssp_planner.sim.scenario.file import parse_scenario
from ccssp_planner.sim.scenario.running import staged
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
    shares = ((1.0,) * len(SHED),) * len(HARDNESS)
    even = Surprises(braking_rate=RATE, braking_shares=shares, obstacle_rate=0.0)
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
    assert 1 / 1.5 < calm.risk / observed < 2


@pytest.mark.parametrize("kind", list(KINDS))
def test_each_hazard_collides_about_as_often_as_the_risk_says(kind):
    # A pull-out collides at only two or three onsets of a situation, so it needs more of them.
    runs = [compared(kind, seed) for seed in range(1, 5 if kind == "pulls out" else 3)]
    published, observed = (sum(run[key] for run in runs) for key in ("published", "observed"))
    assert observed / 3 < published < 3 * observed


def played(*vehicles, lanes, seconds, **config):
    """The first decision, and whether the drive ends in a collision."""
    scenario = {"road": {"lanes": lanes, "speed_limit": SPEED}, "seconds": seconds}
    scenario |= {"ego": {"speed": SPEED}, "vehicles": list(vehicles), "config": config}
    episode = Episode(staged(parse_scenario(scenario, Path("own.yaml"))))
    first, *_ = episode.drive()
    return first.decision, episode.result()["collisions"] > 0


@pytest.mark.parametrize("gap", [18, 26])
def test_a_fast_follower_responds_too_late_as_often_as_the_risk_says(gap):
    model, outcomes = DriverModel.load(), []
    for quantile in (np.arange(16) + 0.5) / 16:
        spread = model.assumptions.heedless_spread * NormalDist().inv_cdf(quantile)
        brakes = {"time": model.surprises.response_time * np.exp(spread), "speed": SPEED}
        follower = {"lane": 0, "at": -5 - gap, "speed": SPEED + 10}
        follower["events"] = [brakes | {"rate": model.assumptions.emergency_braking}]
        decision, collided = played(follower, lanes=1, seconds=4)
        outcomes.append(collided)
    assert 1 / 1.5 < decision.risk / np.mean(outcomes) < 1.5


def test_a_driver_who_makes_for_the_same_gap_hits_a_quick_ego_no_more_often_than_is_said():
    """The model has the ego go on with its change, though it can still turn back from some."""
    quick = {
        "lane_change_duration": 1.3,
        "signal_time": 0,
        "grip": 3,
        "driver_model": "highway_env",
    }
    quick |= {"preferred_lane": 1, "cost_other_lane": 200, "cost_collision": 0, "risk_bound": 0.1}
    beside, leader = (
        {"name": "a", "lane": 2, "at": 2, "speed": SPEED},
        {"lane": 2, "at": 60, "speed": 24},
    )
    spacing, collisions = 0.1, 0
    for onset in np.arange(0, 2, spacing):
        moves = [{"time": onset, "lane": 1, "lateral_speed": 5, "lateral_rate": 20}]
        decision, collided = played(
            beside | {"events": moves}, leader, lanes=3, seconds=onset + 1.5, **quick
        )
        collisions += collided
    (source,) = (one for one in decision.risk_sources if one.id == "a")
    rate = (
        next(one for one in decision.predictions if one.id == "a").right_probability
        / PlannerConfig.horizon
    )
    assert source.surprise == "makes for the same gap as the ego"
    assert 1 < source.risk / (collisions * spacing * rate) < 6
