import math

import numpy as np
import pytest
from scenes import car, scene

from ccssp_planner.sim.car import Car, CarModel, Command
from ccssp_planner.sim.sensors import Sensors
from ccssp_planner.sim.simulator import Setup
from ccssp_planner.world import Scene


def speeds(model, command, seconds, period=0.02, speed=20.0):
    own, found = Car(model, period), [speed]
    for _ in range(round(seconds / period)):
        found.append(own.follow(command, found[-1]).speed)
    return np.array(found)


def test_the_car_waits_for_its_delay_and_then_lags():
    rates = -np.diff(speeds(CarModel(0.2, 0.3, 1e6), Command.at_rate(-2, None), 2)) / 0.02
    assert not rates[:10].any()
    assert rates[24] == pytest.approx(2 * (1 - 1 / math.e))
    assert rates[-1] == pytest.approx(2, abs=0.01)


def test_the_car_keeps_to_its_jerk_limit():
    jerks = np.diff(speeds(CarModel(0, 0, 5), Command.at_rate(-6, None), 2), 2) / 0.02**2
    assert jerks.min() == pytest.approx(-5)


@pytest.mark.parametrize("target", [0.0, 18.5, 21.5])
def test_the_car_settles_at_the_target_speed(target):
    command = Command(math.copysign(3, target - 20), target, None)
    assert speeds(CarModel(), command, 9, 0.2)[-1] == pytest.approx(target, abs=0.01)


def test_the_steering_is_delayed_too():
    own = Car(CarModel(delay=0.4), 0.2)
    assert [own.follow(Command(0, 20, 1), 20).lane for _ in range(3)] == [None, None, 1]


def test_a_delayed_track_misses_what_happened_since():
    sensors = Sensors(Setup(delay=0.2))
    for time, x, speed in ((0.0, 50, 20), (0.2, 54, 20), (0.4, 57, 10)):
        seen = sensors.sense(Scene(time, car("ego", 0, 0, 20), (car("a", x, 0, speed),)))
    assert (seen.agents[0].x, seen.agents[0].vx) == (58, 20)


def test_nothing_is_seen_beyond_the_range():
    truth = scene(car("near", 50, 0, 20), car("far", 53, 1, 20), car("behind", -60, 0, 20))
    assert [one.id for one in Sensors(Setup(range=50)).sense(truth).agents] == ["near"]


def test_speed_noise_is_what_the_tracks_say_it_is():
    sensors = Sensors(Setup(speed_noise=0.5))
    seen = [sensors.sense(scene(car("a", 50, 0, 20), time=t)).agents[0] for t in range(500)]
    assert np.std([one.vx for one in seen]) == pytest.approx(0.5, rel=0.1)
    assert {(one.x, one.speed_stddev) for one in seen} == {(50, 0.5)}


def test_false_tracks_come_at_their_rate_and_soon_go():
    sensors = Sensors(Setup(false_tracks=20))
    seen = [one.id for step in range(3000) for one in sensors.sense(scene(time=step / 5)).agents]
    assert len(set(seen)) == pytest.approx(200, rel=0.2)
    assert max(map(seen.count, seen)) <= 3
