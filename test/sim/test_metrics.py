from types import SimpleNamespace

import pytest
from scenes import car

from ccssp_planner.planning import Decision, Maneuver, Status
from ccssp_planner.sim.car import Car, CarModel, Command
from ccssp_planner.sim.metrics import Meter
from ccssp_planner.world import Road, Scene, Vehicle


def measured(speeds, others=lambda step: (), decision=lambda step: None):
    meter = Meter(SimpleNamespace(road=Road.straight(), period=0.2, collided=False), 6.0)
    for step, speed in enumerate(speeds):
        meter.add(Scene(step * 0.2, car("ego", 0, 0, speed), others(step)), decision(step))
    return meter.result()


@pytest.mark.parametrize(
    ("ego_lane", "before", "after", "at_fault"),
    [
        (0, (6, 0), (4, 0), True),  # runs into a leader
        (0, (-6, 0), (-4, 0), False),  # is struck from behind
        (0, (2, 0.6), (2, 0.5), False),  # or from the side
        (0.4, (-6, 0.4), (-4, 0.4), True),  # but not while it is over a line
    ],
)
def test_who_is_at_fault(ego_lane, before, after, at_fault):
    class Script:
        road, period, collided = Road.straight(), 0.2, False

    meter = Meter(script := Script(), horizon=6)
    for time, place in ((5.0, before), (5.2, after)):
        meter.add(Scene(time, car("ego", 0, ego_lane, 20), (car("other", *place, 20),)), None)
        script.collided = True
    assert (meter.result()["collisions"], meter.result()["at_fault_collisions"]) == (1, at_fault)


def test_steering_is_not_counted_as_hard_braking():
    """A brisk lane change turns the car, which takes 5 m/s^2 off its speed along the lane."""
    simulator = SimpleNamespace(road=Road.straight(), period=0.2, collided=False)
    meter = Meter(simulator, 6.0)
    for step, (vx, vy) in enumerate([(25, 0), (24, 7), (25, 0), (24, 0)]):
        meter.add(Scene(step * 0.2, Vehicle("ego", 5.0 * step, 0, vx, vy, 5, 2), ()), None)
    assert meter.result()["hard_brakings"] == 1


@pytest.mark.parametrize(("rate", "count"), [(3.0, 0), (4.0, 1)])
def test_braking_at_exactly_4_is_hard_also_through_a_lagging_car(rate, count):
    lagging, speeds = Car(CarModel(), 0.2), [25.0]
    for _ in range(5):
        speeds.append(lagging.follow(Command.at_rate(-rate, None), speeds[-1]).speed)
    assert measured(speeds)["hard_brakings"] == count


def test_jerk_and_the_longest_standstill():
    result = measured([0, 0, 0.4, 0, 0, 0, 0, 0])
    assert (result["max_jerk"], result["longest_standstill"]) == pytest.approx((20, 1.0))
    assert result["rms_jerk"] == pytest.approx(10)


def test_the_share_of_time_under_a_short_headway():
    result = measured([20] * 4, lambda step: (car("leader", 20.5 if step else 21.5, 0, 20),))
    assert result["short_headway_share"] == 0.75


@pytest.mark.parametrize(("lane", "rate", "count"), [(0, 4, 1), (0, 2, 0), (1, 4, 0)])
def test_only_the_followers_hard_braking_counts_as_forced(lane, rate, count):
    result = measured([20] * 9, lambda step: (car("behind", -20, lane, 25 - rate * 0.2 * step),))
    assert result["forced_brakings"] == count


def test_expected_collisions_add_up_the_ok_cycles():
    def decision(step):
        status = Status.OK if step < 3 else Status.OVER_BUDGET
        targets = {"target_lane": 0, "target_speed": 20, "acceleration": 0}
        risks = {"risk": 0.03, "risk_bound": 0.05}
        return Decision(time=0, maneuver=Maneuver.MAINTAIN, status=status, **targets, **risks)

    result = measured([20] * 5, decision=decision)
    assert result["expected_collisions"] == pytest.approx(3 * 0.03 * 0.2 / 6)
    assert result["hours"] == pytest.approx(0.8 / 3600)
