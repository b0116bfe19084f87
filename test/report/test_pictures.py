import dataclasses
import math

import numpy as np
import pytest
from PIL import Image, ImageChops
from scenes import car, decide, scene

from ccssp_planner.report.animation import save_animation
from ccssp_planner.report.names import ShortNames
from ccssp_planner.report.straightened import Straightened
from ccssp_planner.sim.frames import Frame
from ccssp_planner.world import Road, Scene

ROAD = Road.straight()


def test_names_go_to_the_nearest_first_and_never_repeat():
    names, situation = ShortNames(), scene(car("far", 90, 1, 25), car("near", -20, 1, 25))
    names.meet(situation, decide(situation))
    assert [names.name_of("near"), names.name_of("far")] == ["A", "B"]
    later = [names.name_of(str(number)) for number in range(700)]
    assert len(set(later)) == 700
    assert later[21:23] == ["Z", "AA"]


@pytest.mark.parametrize("heading", [0.1, 0.1 - math.pi])
def test_a_car_is_drawn_as_it_points_and_not_as_it_moves(heading):
    ego = dataclasses.replace(scene().ego, heading=heading)
    assert Straightened(Scene(0, ego), ROAD.carriageways[0]).ego.yaw == pytest.approx(0.1)


def test_a_line_ends_at_the_first_car_in_its_way():
    view = Straightened(
        scene(car("beside", 10, 1, 25), car("ahead", 30, 0, 25)), *ROAD.carriageways
    )
    line = view.up_to_a_car(view.line(np.arange(0.5, 60), np.zeros(60)))
    assert line.ahead[-1] == pytest.approx(24.5)


def test_the_animation_draws_the_trajectory_where_there_is_one(tmp_path):
    situation = scene(car("slow", 70, 0, 20))
    decision = decide(situation)
    without = dataclasses.replace(decision, trajectory=None)
    later = dataclasses.replace(situation, time=0.2)
    save_animation(ROAD, [Frame(situation, decision), Frame(later, without)], tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as animation:
        road_ahead = (300, 45, 960, 190)
        first = animation.convert("RGB").crop(road_ahead)
        animation.seek(1)
        assert ImageChops.difference(first, animation.convert("RGB").crop(road_ahead)).getbbox()
