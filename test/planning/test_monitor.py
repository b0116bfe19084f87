"""The monitor by itself, and as the net under a risk model that has been blinded."""

import dataclasses
import math

import numpy as np
import pytest
from scenes import WIDTH, car, decide, scene

from ccssp_planner.monitor import objection
from ccssp_planner.planning import Planner, PlannerConfig, Status, planner
from ccssp_planner.world import Road, Vehicle

ROAD = Road.straight(2).carriageways[0]
EGO = car("ego", 0, 0, 30)


@pytest.fixture(scope="module")
def cruising():
    return decide(scene(speed=30), 2).trajectory


def words(trajectory, *agents, grip=1.0):
    found = objection(trajectory, EGO, agents, ROAD, grip)
    return found.words if found else ""


@pytest.mark.parametrize(
    ("other", "meets"),
    [
        (car("a", 40, 0, 0), True),
        (car("a", 40, 1, 0), False),
        (car("a", 40, 0, 30), False),
        (car("a", 0, 1, 30, sideways=-2), True),
        (Vehicle("a", 30, WIDTH, 0, 0, 13.6, 2.5, heading=0.5), True),
        (Vehicle("a", 30, WIDTH, 0, 0, 13.6, 2.5, heading=0.0), False),
        (Vehicle("a", 30, -8, 0, 8, 2, 5), True),
        (car("a", -10, 0, 40), False),
        (dataclasses.replace(car("a", 40, 0, 0), existence=0.2), False),
    ],
)
def test_it_objects_to_meeting_a_raw_box(cruising, other, meets):
    assert words(cruising, other).startswith("meets 'a'") == meets


def test_it_objects_to_leaving_the_road_to_sliding_and_to_nan(cruising):
    def changed(**columns):
        return dataclasses.replace(cruising, **{k: tuple(v) for k, v in columns.items()})

    time = np.array(cruising.time)
    assert words(cruising) == ""
    assert "off the road" in words(changed(y=-0.5 * time))
    assert words(changed(y=0.5 * time)) == ""
    assert words(changed(acceleration=0 * time - 6)) == ""
    assert "tyres" in words(changed(acceleration=0 * time - 6), grip=0.5)
    assert "tyres" in words(changed(acceleration=0 * time - 8, curvature=0 * time + 0.008))
    assert words(changed(speed=time * math.nan)) == "is not a number"


@pytest.fixture
def blinded(monkeypatch):
    update = planner.update_tracks
    monkeypatch.setattr(planner, "update_tracks", lambda a, b, _, *rest: update(a, b, [], *rest))


@pytest.mark.usefixtures("blinded")
def test_what_it_rejects_is_never_ok_and_is_counted():
    situation, own = scene(car("stopped", 25, 0, 0)), Planner(Road.straight(1))
    assert decide(situation, 1, monitor=False).status is Status.OK
    decision = own.plan(situation)
    assert (decision.status, decision.risk, own.memory.rejections) == (Status.OVER_BUDGET, 1, 1)
    assert "the monitor rejected a trajectory that meets 'stopped'" in decision.reason


@pytest.mark.usefixtures("blinded")
def test_the_planner_solves_again_without_what_was_rejected():
    situation = scene(car("slow", 11.5, 0, 20.5))
    own = Planner(Road.straight(1), PlannerConfig(comfortable_jerk=10))
    decision = own.plan(situation)
    assert decide(situation, 1, monitor=False).acceleration > 0 >= decision.acceleration
    assert (decision.status, own.memory.rejections) == (Status.OK, 1)
    assert "the monitor rejected" in decision.warnings[0]
