import dataclasses
import random

import pytest
from foreign_types import turned
from scenes import WIDTH, car, decide, random_scene

from ccssp_planner.errors import InputError
from ccssp_planner.planning import Planner, PlannerConfig, Status
from ccssp_planner.planning.config import parameters
from ccssp_planner.world import Road, Scene, Vehicle
from ccssp_planner.world.formats.scene_file import parse_road


def assert_same(one, other):
    assert (one.maneuver, one.target_lane, one.status) == (
        other.maneuver,
        other.target_lane,
        other.status,
    )
    assert (one.risk, one.target_speed) == pytest.approx((other.risk, other.target_speed), abs=1e-5)


@pytest.mark.parametrize("seed", range(25))
def test_moving_or_turning_the_world_or_reordering_the_agents_changes_nothing(seed):
    rng, situation = random.Random(seed), random_scene(seed)
    angle, dx, dy = rng.uniform(-3, 3), rng.uniform(-1e5, 1e5), rng.uniform(-1e5, 1e5)

    def moved(vehicle):
        vehicle = turned(vehicle, angle)
        return dataclasses.replace(vehicle, x=vehicle.x + dx, y=vehicle.y + dy)

    ends = [[moved(car("", x, lane, 0)) for x in (-300, 900)] for lane in range(3)]
    lanes = [{"width": WIDTH, "centerline": [[v.x, v.y] for v in pair]} for pair in ends]
    elsewhere = Scene(0, moved(situation.ego), tuple(map(moved, situation.agents)))
    shuffled = Scene(0, situation.ego, tuple(rng.sample(situation.agents, len(situation.agents))))
    assert_same(
        Planner(parse_road({"speed_limit": 30, "lanes": lanes})).plan(elsewhere), decide(situation)
    )
    assert_same(decide(shuffled), decide(situation))


def test_any_finite_scene_gives_a_valid_decision():
    rng, planner = random.Random(0), Planner(Road.straight())

    def value(usual):
        return (
            rng.choice([0, 1e-300, -1, 149, -149, 1e9, -1e300])
            if rng.random() < 0.12
            else rng.uniform(*usual)
        )

    def vehicle(name, x):
        return Vehicle(name, *map(value, (x, (-2, 9), (0, 40), (-2, 2), (3, 20), (1, 3))))

    for _ in range(300):
        agents = tuple(vehicle(str(rng.randrange(9)), (-60, 150)) for _ in range(rng.randrange(8)))
        decision = planner.plan(Scene(value((0, 2)), vehicle("ego", (0, 1)), agents))
        assert 0 <= decision.risk <= (decision.risk_bound if decision.status is Status.OK else 1)
        assert 0 <= decision.target_speed < 220
        assert -6 <= decision.acceleration < 2
        assert -1 <= decision.target_lane <= 2


def test_any_accepted_config_gives_a_valid_decision():
    """Each parameter is at an end of its range, or at its default. Only the size is held down."""
    rng, accepted = random.Random(0), 0
    ranges = {
        name: (*own.limits, default, default) for name, default, own in parameters() if own.limits
    }
    ranges |= {
        "horizon": (2, 3, 6),
        "lane_change_window": (0, 2),
        "max_passes": (1, 8),
        "branching_drivers": (0, 1),
        "harsh_limit": (-1, 0),
    }
    for seed in range(120):
        try:
            config = PlannerConfig(**{name: rng.choice(values) for name, values in ranges.items()})
        except InputError:
            continue
        planner, situation, accepted = (
            Planner(Road.straight(), config),
            random_scene(seed),
            accepted + 1,
        )
        for time in (0.0, 0.1):
            decision = planner.plan(dataclasses.replace(situation, time=time))
            assert 0 <= decision.risk <= (config.risk_bound if decision.status is Status.OK else 1)
    assert accepted > 30
