import dataclasses

import pytest
from scenes import WIDTH, car, decide, scene

from ccssp_planner.planning import Planner
from ccssp_planner.world import Road, Scene


def probabilities(vehicle, **settings):
    (prediction,) = decide(scene(vehicle), **settings).predictions
    return prediction.left_probability, prediction.right_probability


def test_a_track_seen_for_the_first_time_is_judged_by_its_offset_and_speed():
    centred, drifting, crossing = (
        probabilities(car("a", 80, lane, 25, sideways))[1]
        for lane, sideways in ((1, 0), (0.8, -0.4), (0.6, -1))
    )
    assert centred < 0.05 < drifting < 0.5 < crossing


def test_nobody_is_expected_to_leave_the_road_or_to_set_off_from_rest():
    assert probabilities(car("a", 80, 2.3, 25, sideways=0.5))[0] == 0
    assert probabilities(car("a", 80, 1.3, 0)) == (0, 0)


def test_the_frame_rate_hardly_matters():
    def after_two_seconds(rate):
        planner = Planner(Road.straight())
        for tick in range(2 * rate + 1):
            time = tick / rate
            drifter = car("a", 80 + 25 * time, 1 - 0.3 * time / WIDTH, 25, sideways=-0.3)
            decision = planner.plan(Scene(time, car("ego", 25 * time, 0, 25), (drifter,)))
        return decision.predictions[0].right_probability

    assert after_two_seconds(2) == pytest.approx(after_two_seconds(25), rel=0.02)


def test_predicted_paths_can_give_the_beliefs_instead():
    told = dataclasses.replace(
        car("a", 80, 1, 25), destinations=((0.6, 200, 0.0), (0.2, 200, WIDTH))
    )
    assert probabilities(told)[1] < 0.05
    assert probabilities(told, beliefs_from_paths=True)[1] == pytest.approx(0.75, abs=0.02)
