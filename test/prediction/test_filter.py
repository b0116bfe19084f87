"""What the track filter makes of reports with each kind of error."""

import dataclasses
import math
import random

import numpy as np
import pytest
from scenes import car
from tracked import follow

from ccssp_planner.prediction.tracking import kalman
from ccssp_planner.prediction.tracking.records import TRACK
from ccssp_planner.world.scene import aged, changed


def steady(time, **changes):
    return dataclasses.replace(car("a", 60 + 25 * time, 0, 25), **changes)


def test_the_kernels_predict_and_correct_as_the_textbook_does():
    axis, rng = np.zeros(1, TRACK)[0].s, np.random.default_rng(0)
    root = rng.normal(size=(4, 4))
    axis.state[:], axis.covariance[:] = state, covariance = rng.normal(size=4), root @ root.T
    dt, lasts, density = 0.2, kalman.ALONG.acceleration_lasts, kalman.ALONG.jerk_density
    fades, bias_fades = math.exp(-dt / lasts), math.exp(-dt / kalman.BIAS_LASTS)
    gains = lasts * (1 - fades)
    f = np.diag([1, 1, fades, bias_fades])
    f[0, 1], f[0, 2], f[1, 2] = dt, gains * dt / 2, gains
    q = np.diag([0, 0, 0, 1 - bias_fades**2])
    q[:3, :3] = density * np.array(
        [
            [dt**5 / 20, dt**4 / 8, dt**3 / 6],
            [dt**4 / 8, dt**3 / 3, dt**2 / 2],
            [dt**3 / 6, dt**2 / 2, dt],
        ]
    )
    state, covariance = f @ state, f @ covariance @ f.T + q
    kalman.predict(axis, dt, kalman.ALONG)
    assert (axis.state, axis.covariance) == (pytest.approx(state), pytest.approx(covariance))

    h, value = np.array([0.0, 1.0, 0.0, 0.3]), 1.7
    gain = covariance @ h / (h @ covariance @ h + 0.25)
    kalman._correct(axis, tuple(h), value, 0.25)
    assert axis.state == pytest.approx(state + gain * (value - h @ state))
    assert axis.covariance == pytest.approx(covariance - np.outer(gain, h @ covariance))


@pytest.mark.parametrize("rate", [2, 10, 25])
def test_exact_reports_pass_through_and_a_hard_braking_shows_within_a_second(rate):
    def braking(time):
        since = max(time - 3, 0)
        return car("a", 60 + 25 * time - 3.5 * since**2, 0, 25 - 7 * since)

    found = follow(lambda time: [braking(time)], 4, rate)
    for tick, traffic in enumerate(found):
        true = braking(tick / rate)
        assert (traffic.station[0], traffic.speed[0]) == pytest.approx((true.x, true.vx), abs=0.1)
    assert -7.5 < found[-1].acceleration[0] < (-6 if rate > 2 else -4)


def test_at_ten_frames_a_second_it_shows_in_three():
    def braking(time):
        since = max(time - 3, 0)
        return [car("a", 60 + 25 * time - 3.5 * since**2, 0, 25 - 7 * since)]

    assert follow(braking, 3.3)[-1].acceleration[0] < -5


def test_one_that_is_braking_when_it_is_first_seen_shows_that_in_half_a_second():
    found = follow(lambda time: [car("a", 60 + 25 * time - 3.5 * time**2, 0, 25 - 7 * time)], 0.5)
    assert found[-1].acceleration[0] < -5


def test_a_step_in_the_reported_speed_is_no_braking():
    def stepping(time):
        since = max(time - 3, 0)
        return [car("a", 60 + 25 * time - since, 0, 25 - (since > 0))]

    assert min(one.acceleration[0] for one in follow(stepping, 5)) > -2


@pytest.mark.parametrize("is_declared", [True, False])
def test_white_noise_is_averaged_out_and_the_stated_error_is_honest(is_declared):
    rng = random.Random(0)

    def noisy(time):
        stddevs = {"position_stddev": 1.5, "speed_stddev": 1.0} if is_declared else {}
        return [steady(time, x=rng.gauss(60 + 25 * time, 1.5), vx=rng.gauss(25, 1), **stddevs)]

    found = follow(noisy, 60)[30:]
    errors = np.array([one.station[0] - 60 - 2.5 * tick for tick, one in enumerate(found, 30)])
    stated = np.mean([one.position_stddev[0] for one in found])
    assert errors.std() < 0.5
    assert 0.6 < errors.std() / stated < 1.5
    assert {one.ids for one in found} == {("a",)}


def test_a_declared_error_that_does_not_show_as_noise_is_not_averaged_out():
    last = follow(lambda time: [steady(time, position_stddev=0.8)], 10)[-1]
    assert last.position_stddev[0] == pytest.approx(0.8, abs=0.05)


def test_a_position_that_jumps_once_is_followed_at_once_and_is_no_motion():
    found = follow(lambda time: [steady(time, x=60 + 25 * time - 4 * (time > 2.95))], 4)
    assert found[30].station[0] == pytest.approx(131, abs=0.1)
    assert [one.speed[0] for one in found] == pytest.approx([25] * len(found), abs=0.2)
    assert found[-1].tracked_for[0] == 4


@pytest.mark.parametrize("stddev", [25.0, 1e6])
def test_an_unknown_speed_is_not_read_as_stopped(stddev):
    found = follow(lambda time: [steady(time, vx=0, speed_stddev=stddev)], 0.5)
    assert found[0].speed[0] > 10
    assert found[0].speed_stddev[0] > 10
    assert found[2].speed[0] == pytest.approx(25, abs=0.5)


def test_nor_is_a_stopped_car_with_an_unknown_speed_read_as_moving():
    stopped = changed(car("a", 150, 0, 0), speed_stddev=1e6)
    assert follow(lambda time: [stopped], 0.2)[-1].speed[0] == pytest.approx(0, abs=0.5)


def test_positions_correct_a_speed_that_is_wrong_without_saying_so():
    assert follow(lambda time: [steady(time, vx=0)], 1)[-1].speed[0] == pytest.approx(25, abs=1)


@pytest.mark.parametrize("face", [-1, 1], ids=["rear", "front"])
def test_a_box_that_changes_size_keeps_the_face_that_was_seen(face):
    def truck(time):
        is_half = int(time / 0.3) % 2
        return [car("a", 60 + 25 * time + face * 4 * is_half, 0, 25, length=16 - 8 * is_half)]

    for tick, traffic in enumerate(follow(truck, 4)):
        seen = traffic.station[0] + face * traffic.length[0] / 2
        assert seen == pytest.approx(60 + 2.5 * tick + face * 8, abs=0.05)
        assert traffic.speed[0] == pytest.approx(25, abs=0.05)
        assert traffic.length[0] > 14


def test_a_noisy_box_that_changes_size_does_not_creep_away():
    rng = random.Random(1)

    def parked(time):
        is_half = int(time) % 2
        place = rng.gauss(60 - 1.25 * is_half, 1.1)
        return [changed(car("a", place, 0, 0, length=5 - 2.5 * is_half), position_stddev=1.1)]

    rears = [one.station[0] - one.length[0] / 2 for one in follow(parked, 60)[30:]]
    assert np.sqrt(np.mean((np.array(rears) - 57.5) ** 2)) < 0.5


@pytest.mark.parametrize("speed", [0, 4.9, 5.1, 25])
def test_a_turned_box_is_as_wide_as_its_corners_at_any_speed(speed):
    trailer = changed(car("a", 60, 0, speed, length=13.6, width=2.5), heading=math.radians(30))
    assert follow(lambda time: [trailer], 0)[0].width[0] == pytest.approx(8.97, abs=0.01)


def test_a_truck_that_points_the_way_it_changes_lane_is_no_wider():
    truck = changed(car("a", 60, 0, 10, 2.0, length=16, width=2.5), heading=math.atan(0.2))
    assert follow(lambda time: [truck], 0)[0].width[0] == pytest.approx(2.5)


def test_a_box_that_is_described_a_quarter_turn_round_is_the_same_box():
    def flipping(time):
        turned = {"heading": math.pi / 2, "length": 2.0, "width": 5.0}
        return [steady(time, **turned if round(10 * time) % 2 else {"heading": math.pi})]

    sizes = {(round(one.length[0], 3), round(one.width[0], 3)) for one in follow(flipping, 2)}
    assert sizes == {(5, 2)}


def test_a_noisy_heading_is_smoothed():
    rng = random.Random(0)
    found = follow(lambda time: [steady(time, length=16.0, heading=rng.gauss(0, 0.15))], 10)
    assert max(one.width[0] for one in found[10:]) < 2.5


def test_a_heading_that_is_anything_at_all_is_taken_to_be_the_lanes():
    rng, parked = random.Random(0), car("a", 60, 0, 0, length=16, width=2.5)
    found = follow(lambda time: [changed(parked, heading=rng.uniform(-math.pi, math.pi))], 10)
    assert {(one.length[0], one.width[0]) for one in found[20:]} == {(16, 2.5)}


@pytest.mark.parametrize("fault", ["noisy", "often missing"])
def test_a_trailer_across_the_road_stays_across_it_under_a_poor_heading(fault):
    rng, trailer = random.Random(0), car("a", 60, 0, 0, length=13.6, width=2.5)

    def reported(time):
        if fault == "noisy":
            return [changed(trailer, heading=rng.gauss(math.pi / 2, 0.35))]
        return [changed(trailer, heading=None if round(10 * time) % 5 == 4 else math.pi / 2)]

    assert min(one.width[0] for one in follow(reported, 10)[10:]) > 13


def test_the_poses_error_is_left_out_of_a_tracks():
    ego = changed(car("ego", 0, 0, 0), position_stddev=0.4)
    shared, more = (
        follow(lambda time, own=own: [steady(time, position_stddev=own)], 0, ego=lambda time: ego)
        for own in (0.4, 0.5)
    )
    assert shared[0].position_stddev[0] < 0.01
    assert more[0].position_stddev[0] == pytest.approx(0.3)


def test_a_jump_that_the_pose_and_the_tracks_share_is_no_drift():
    def jumped(vehicle, time):
        return changed(vehicle, y=vehicle.y + (time > 1.95))

    def drift(ego):
        return follow(lambda time: [jumped(steady(time), time)], 2.5, ego=ego)[-1].drift[0]

    assert abs(drift(lambda time: jumped(car("ego", 25 * time, 1, 25), time))) < 0.01
    assert drift(lambda time: car("ego", 25 * time, 1, 25)) > 0.5


def test_a_frame_that_is_given_again_counts_once_and_a_braking_goes_on():
    def reported(time):
        then = min(time, 2.0)
        return [aged(car("a", 60 + 25 * then - 2.5 * then**2, 0, 25 - 5 * then), time - then)]

    last = follow(reported, 2.4, measured=lambda time: min(time, 2.0))[-1]
    assert (last.speed[0], last.acceleration[0]) == pytest.approx((13, -5), abs=0.3)


def test_another_frame_under_the_same_stamp_is_news():
    found = follow(lambda time: [steady(time)] * (time > 0.15), 0.2, measured=lambda time: 0.0)
    assert found[-1].ids == ("a",)
