import dataclasses

import pytest
from scenes import WIDTH, car, decide, scene
from tracked import LANES, follow

from ccssp_planner.planning import Planner
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.evidence import gather
from ccssp_planner.prediction.intention import CHANGING, chain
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


def test_nobody_is_expected_to_leave_the_road_and_no_cone_to_set_off():
    assert probabilities(car("a", 80, 2.3, 25, sideways=0.5))[0] == 0
    assert probabilities(car("cone", 80, 1.3, 0, length=0.4, width=0.4)) == (0, 0)


@pytest.mark.parametrize("lane", [1, -1], ids=["queue", "shoulder"])
def test_a_car_at_rest_may_pull_out(lane):
    assert 1e-3 < max(probabilities(car("a", 80, lane, 0))) < 0.1


def watched(vehicle, seconds=2.0, rate=10):
    """The prediction for vehicle(time), after watching it for that long."""
    planner = Planner(Road.straight())
    for tick in range(round(seconds * rate) + 1):
        time = tick / rate
        decision = planner.plan(Scene(time, car("ego", 0, 0, 0), (vehicle(time),)))
    return decision.predictions[0]


def test_a_crawling_car_that_edges_over_is_expected_to_come_in():
    assert (
        watched(lambda t: car("a", 80 + 2 * t, 1 - 0.3 * t / WIDTH, 2, -0.3)).right_probability
        > 0.5
    )


def test_the_same_motion_counts_for_less_on_a_track_that_is_noisy_as_seen_or_as_reported():
    def drifter(time, shakes=0.0, stddev=0.0):
        sideways = -0.4 + shakes * (-1) ** round(10 * time)
        own = car("a", 20 + 25 * time, 1 - 0.4 * time / WIDTH, 25, sideways)
        return dataclasses.replace(own, speed_stddev=stddev)

    clean = watched(drifter).right_probability
    assert watched(lambda t: drifter(t, shakes=0.1)).right_probability < clean - 0.2
    assert watched(lambda t: drifter(t, stddev=0.6)).right_probability < clean - 0.2


def test_a_heading_that_the_course_does_not_bear_out_is_no_lane_change():
    assert watched(lambda t: car("a", 20 + 25 * t, 1, 25, sideways=-0.9)).right_probability < 0.05


def test_a_queue_ahead_shows_in_the_forecast_of_the_car_in_front():
    alone = decide(scene(car("front", 40, 0, 25))).predictions[0]
    held = decide(scene(car("front", 40, 0, 25), car("queue", 140, 0, 0))).predictions[0]
    assert (alone.x[-1], held.x[-1] < 136) == (pytest.approx(190), True)
    assert held.spread[-1] > alone.spread[-1]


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


def test_the_plainest_change_is_not_taken_for_a_drift_that_may_return():
    def swerving(time):
        since = max(time - 1, 0)
        return [car("a", 80 + 25 * time, 0.75 * since**2 / WIDTH, 25, 1.5 * since)]

    traffic = follow(swerving, 2.3)[-1]
    state, _ = chain(gather(traffic, LANES), DriverModel.load(), 1.0, 1)
    assert state[0, 0, CHANGING[0]] > 0.99
