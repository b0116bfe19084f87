"""The tracker on the single-track car, and the rear axle's path."""

import dataclasses
import math

import numpy as np
import pytest

from ccssp_planner.bench import steering, validator
from ccssp_planner.motion import CarState, Tracker, Trajectory
from ccssp_planner.motion.trajectory import rear_axle_path
from ccssp_planner.sim.car import CarModel
from ccssp_planner.sim.single_track import SingleTrack
from ccssp_planner.world import Vehicle


def circle(radius, speed, seconds=12):
    time = np.arange(-1, seconds, 0.05)
    yaw, ones = speed * time / radius, np.ones(len(time))
    x, y = radius * np.sin(yaw), radius * (1 - np.cos(yaw))
    return Trajectory(
        *map(tuple, (time, x, y, yaw, speed * ones, 0 * ones, ones / radius, 0 * ones))
    )


def test_the_rear_axle_runs_inside_the_centre_and_along_its_own_yaw():
    path = rear_axle_path(circle(10, 3), 1.4)
    assert np.hypot(path.x, path.y - 10) == pytest.approx(math.sqrt(10**2 - 1.4**2), abs=2e-3)
    tangent = np.unwrap(np.arctan2(np.diff(path.y), np.diff(path.x)))
    assert tangent == pytest.approx((path.yaw[1:] + path.yaw[:-1]) / 2, abs=2e-3)


@pytest.mark.parametrize(("radius", "speed"), [(15, 3), (80, 14), (-400, 30)])
@pytest.mark.parametrize("wheel_base", [2.2, 2.6, 3.0])
def test_it_settles_on_a_bend_although_it_has_the_wheel_base_wrong(radius, speed, wheel_base):
    trajectory, tracker = circle(radius, speed, 14), Tracker(wheel_base, rear_axle=1.4)
    car = SingleTrack(Vehicle("ego", 0, 0.3, speed - 1, 0, 5, 2), CarModel(), 0.05)
    while car.time < 12:
        times = tuple(np.array(trajectory.time) - car.time)
        tracker.follow(dataclasses.replace(trajectory, time=times), car.time)
        car.drive(tracker.command(car.state()))
    state = car.state()
    assert validator.foot(trajectory, complex(state.x, state.y))[1] < (0.12 if speed < 4 else 0.05)
    assert math.hypot(state.vx, state.vy) == pytest.approx(speed, abs=0.05)


def test_without_a_fresh_trajectory_it_stops_the_car_and_says_0_only_at_rest():
    tracker, moving = Tracker(2.7), CarState(5, 0, 0, 0, 10, 0, 0)
    for _ in range(2):
        command = tracker.command(moving)
        assert (command.acceleration, command.speed > 0) == (-3, True)
        assert tracker.command(moving._replace(vx=0)).speed == 0
        tracker.follow(circle(1e6, 10), 0)


@pytest.mark.parametrize("seed", [0, 1])
def test_a_steered_car_follows_sound_trajectories_through_bends_stops_and_outages(seed):
    result = steering.summarize([steering.drive_course((seed, 35.0))])
    assert (result["violations"], result["at_fault_collisions"]) == ({}, 0)
    assert result["lane_changes"] >= 1
    assert result["lateral_error_p99"] <= 0.3
    assert result["speed_error_p99"] <= 1
    assert result["most_jerk"] <= 2.5
    assert result["most_added_sideways"] <= 1.5
