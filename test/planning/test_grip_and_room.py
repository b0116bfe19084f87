import dataclasses

import numpy as np
import pytest
from scenes import WIDTH, car, decide, scene

from ccssp_planner.planning import Planner, PlannerConfig, Status
from ccssp_planner.planning.risk.overlap import rear_within
from ccssp_planner.world import Road


@pytest.mark.parametrize("grip", [0.2, 0.4, 0.6, 1.0])
@pytest.mark.parametrize("ahead", [40, 70, 110])
def test_braking_and_steering_together_keep_within_the_friction_circle(grip, ahead):
    situation = scene(car("stopped", ahead, 0, 0), speed=30)
    path = decide(situation, grip=grip, monitor=False).trajectory
    asked = np.hypot(path.acceleration, np.square(path.speed) * path.curvature)
    assert asked.max() <= 1.01 * grip * 9.81
    assert asked.max() > min(0.6 * grip * 9.81, 2)


def test_the_grip_can_change_while_driving():
    planner, statuses = Planner(Road.straight(1)), []
    for tick, grip in enumerate([1.0, 0.3, 1.0]):
        planner.config = PlannerConfig(grip=grip)
        situation = scene(car("stopped", 100, 0, 0), time=tick / 10)
        statuses.append(planner.plan(situation).status)
    assert statuses == [Status.OK, Status.OVER_BUDGET, Status.OK]


def passing(thing, aside):
    """(offset, acceleration) 3 s before the thing, whose side is so far from the ego's."""
    thing = dataclasses.replace(thing, x=75, y=-aside - 1 - thing.width / 2)
    decision = decide(scene(thing), 1, desired_speed=25)
    return np.interp(3, decision.trajectory.time, decision.trajectory.y), decision.acceleration


CONE = dataclasses.replace(car("cone", 0, 0, 0, length=0.4, width=0.4), object_class="unknown")
PERSON = dataclasses.replace(CONE, object_class="pedestrian")


def test_it_keeps_further_to_the_side_the_nearer_a_stopped_car_is():
    offsets = [passing(car("stopped", 0, 0, 0), aside)[0] for aside in (3.0, 2.0, 1.8, 1.2)]
    assert offsets[0] == pytest.approx(0, abs=0.01)
    assert (np.diff(offsets) > 0.1).all()
    assert offsets[-1] < (WIDTH - 2) / 2


def test_a_person_gets_more_room_than_a_cone():
    assert passing(CONE, 1.5) == pytest.approx((0, 0), abs=0.01)
    offset, acceleration = passing(PERSON, 1.5)
    assert offset > 0.4
    assert acceleration < 0


def test_the_part_of_a_turned_box_within_a_strip_is_what_an_independent_library_says():
    shapely, rng = pytest.importorskip("shapely"), np.random.default_rng(0)
    for turn, length, width, right, wide in rng.uniform(
        [-3, 1, 1, -3, 1], [3, 15, 3, 0, 4], (200, 5)
    ):
        box = shapely.box(-length / 2, -width / 2, length / 2, width / 2)
        box = shapely.affinity.rotate(box, turn, use_radians=True)
        part = box.intersection(shapely.box(-20, right, 20, right + wide))
        if not part.is_empty:
            reach = rear_within(np.array([turn, length, width]), right, right + wide)
            assert reach == pytest.approx(-part.bounds[0], abs=1e-6)
