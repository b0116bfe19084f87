"""What the planner is given in a case, and how its decisions move the car."""

from types import SimpleNamespace

import numpy as np
import pytest

from ccssp_planner.bench.r157.cars import IDEAL_BRAKES, REFERENCE_BRAKES
from ccssp_planner.bench.r157.planner_run import planner_crashes
from ccssp_planner.bench.r157.scenarios import BrakingLeads, CutIns, CutOuts
from ccssp_planner.planning import Planner, PlannerConfig


def one(kind, **values):
    return kind(**{name: np.array([float(value)]) for name, value in values.items()})


@pytest.fixture
def scripted(monkeypatch):
    """Drive with `acceleration(scene)` in the planner's place: (whether it crashed, the scenes)."""

    def drive(case, acceleration, brakes=IDEAL_BRAKES, **options):
        scenes = []

        def plan(_, scene):
            scenes.append(scene)
            return SimpleNamespace(acceleration=acceleration(scene))

        monkeypatch.setattr(Planner, "plan", plan)
        return planner_crashes(case, brakes, PlannerConfig(), **options), scenes

    return drive


@pytest.mark.parametrize(
    ("brakes", "expected"),
    [(IDEAL_BRAKES, [6.0] * 13), (REFERENCE_BRAKES, [0] * 8 + [1.265, 2.53, 3.795, 5.06, 6.0])],
)
def test_the_car_brakes_after_its_delay_and_along_its_ramp(scripted, brakes, expected):
    case = one(BrakingLeads, ego_speed=20, gap=40, deceleration=5)
    _, scenes = scripted(case, lambda _: -6.0, brakes)
    assert -np.diff([scene.ego.vx for scene in scenes[:14]]) / 0.1 == pytest.approx(expected)


def test_the_stopped_car_is_hidden_until_the_lead_moves_aside(scripted):
    case = one(CutOuts, ego_speed=20, gap=40, stopped_car_gap=60, lateral_speed=1)
    crashed, scenes = scripted(case, lambda _: 0.0)
    assert [len(scene.agents) for scene in scenes[:6]] == [1, 1, 1, 1, 2, 2]
    assert crashed


@pytest.mark.parametrize(
    ("case", "acceleration", "crashes"),
    [
        (one(CutIns, ego_speed=20, other_speed=10, gap=5, lateral_speed=0.3), 0.0, False),
        (one(CutIns, ego_speed=20, other_speed=10, gap=60, lateral_speed=1), -3.0, False),
        (one(CutIns, ego_speed=20, other_speed=10, gap=5, lateral_speed=0.3), -2.0, True),
        (one(CutIns, ego_speed=12, other_speed=10, gap=59, lateral_speed=0.1), 0.0, True),
        (one(BrakingLeads, ego_speed=10, gap=20, deceleration=0.5), 0.0, True),
    ],
    ids=["passes", "falls back", "is hit from behind", "closes slowly", "lead slows gently"],
)
def test_ending_early_keeps_the_verdict(scripted, case, acceleration, crashes):
    early, few = scripted(case, lambda _: acceleration)
    late, all_scenes = scripted(case, lambda _: acceleration, end_early=False)
    assert early == late == crashes
    assert crashes or len(few) < len(all_scenes) / 4


def test_the_planner_foresees_a_cut_in_and_avoids_it_in_its_lane(monkeypatch):
    decisions, plan = [], Planner.plan

    def recorded(planner, scene):
        decisions.append(plan(planner, scene))
        return decisions[-1]

    monkeypatch.setattr(Planner, "plan", recorded)
    case = one(CutIns, ego_speed=20, other_speed=8, gap=15, lateral_speed=1.5)
    assert not planner_crashes(case, IDEAL_BRAKES, PlannerConfig())
    assert {decision.target_lane for decision in decisions} == {0}
    seen = [car for decision in decisions for car in decision.predictions]
    assert any(car.lane == 1 and car.right_probability > 0.5 for car in seen)


@pytest.mark.parametrize(("gap", "lateral_speed"), [(31, 0.7), (37, 0.9)])
def test_it_stays_on_the_brakes_when_a_young_tracks_cut_in_turns_steady(gap, lateral_speed):
    case = one(CutIns, ego_speed=25, other_speed=11.1, gap=gap, lateral_speed=lateral_speed)
    assert not planner_crashes(case, REFERENCE_BRAKES, PlannerConfig())
