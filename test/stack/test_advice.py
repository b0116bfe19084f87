import dataclasses
import math

import pytest
from scenes import car, random_scene, scene

from ccssp_planner.planning import Maneuver, Planner, PlannerConfig, Status
from ccssp_planner.replay.message_types import MessageTypes
from ccssp_planner.stack import advice, messages
from ccssp_planner.world import Road

new = MessageTypes().new


class Advised:
    def __init__(self, **settings):
        self.planner = Planner(Road.straight(), PlannerConfig(**settings))
        self.advisor = advice.Advisor()

    def plan(self, situation):
        self.decision = self.planner.plan(situation)
        return self.advisor.limit(self.decision, self.planner)

    def fail(self, time, status=Status.STALE_INPUT):
        self.decision = self.planner.fall_back(time, status, "")
        return self.advisor.limit(self.decision, self.planner)


def queue(gap, speed, ego_speed):
    """No lane is any better than the ego's."""
    return scene(*(car(str(lane), gap, lane, speed) for lane in range(3)), speed=ego_speed)


@pytest.mark.parametrize("status", sorted(set(Status) - {Status.OK, Status.OVER_BUDGET}, key=str))
def test_gives_no_limit_before_its_first_plan(status):
    assert Advised().fail(1.0, status) is None


def test_gives_no_limit_from_leaving_the_road_until_it_is_back():
    stack = Advised()
    assert stack.plan(scene(time=1.0))
    assert stack.plan(scene(lane=40, time=1.1)) is None
    assert stack.fail(1.2) is None
    assert stack.plan(scene(time=1.3))


def test_a_fault_slows_the_car_for_a_while_and_then_lets_go():
    stack = Advised()
    stack.plan(scene(time=10.0))
    early, late = stack.fail(10.6), stack.fail(12.9)
    assert late.speed < early.speed < 25
    assert early.max_jerk == 0  # Autoware's comfortable stop keeps its own constraints
    assert stack.fail(13.1) is None


def test_a_fault_does_not_ease_full_braking():
    stack = Advised()
    braking = stack.plan(queue(45, 0, 25))
    assert stack.decision.maneuver is Maneuver.BRAKE
    assert braking.min_acceleration == stack.fail(0.6).min_acceleration == -6
    assert braking.max_jerk > advice.HARDEST_JERK


def test_one_bad_track_does_not_hold_the_car_for_good():
    stack, ghost = Advised(), car("ghost", math.nan, 0, 0)
    stack.plan(scene(speed=0))
    assert stack.plan(scene(ghost, speed=0, time=5.0)) is None


def test_a_clock_that_jumps_back_does_not_prolong_a_fault():
    stack = Advised()
    stack.plan(scene(time=100.0))
    assert stack.fail(50.0) is None
    assert stack.fail(100.1) is None


def test_maintaining_does_not_ratchet_down_a_car_that_runs_just_under_its_limit():
    stack, speed = Advised(), 20.0
    maintain = dataclasses.replace(
        stack.planner.plan(scene(speed=speed)), maneuver=Maneuver.MAINTAIN, acceleration=0.0
    )
    for _ in range(50):
        decision = dataclasses.replace(maintain, target_speed=speed)
        speed = min(stack.advisor.limit(decision, stack.planner).speed - 0.3, 20.0)
    assert speed == 20


@pytest.mark.parametrize(("settings", "speed"), [({}, 30), ({"desired_speed": 20}, 20)])
def test_the_headroom_ends_at_the_desired_speed(settings, speed):
    assert Advised(**settings).plan(scene(speed=speed - 0.1)).speed == pytest.approx(speed)


@pytest.mark.parametrize("speed", [0, 1])
def test_leaves_stopping_and_pulling_away_to_autoware(speed):
    stack = Advised()
    limit = stack.plan(queue(7, 0, speed))
    assert (stack.decision.target_speed, limit.speed) == (0, 1)


def test_stops_the_car_when_told_to():
    assert Advised(desired_speed=0).plan(scene(speed=1)).speed == 0


def test_its_constraints_either_yield_or_are_no_weaker_than_autowares_hardest():
    kinds = set()
    for seed in range(60):
        stack = Advised()
        limit = stack.plan(random_scene(seed))
        decision, stamp = stack.decision, messages.time_message(new, 0)
        sent = advice.limit_message(new, stamp, limit)
        rules = sent.constraints
        assert sent.use_constraints
        assert sent.max_velocity >= max(decision.target_speed, 1)
        assert rules.min_acceleration <= min(decision.acceleration, -2.5)
        assert rules.min_jerk <= -1.5
        assert rules.max_jerk <= 1 or decision.maneuver is Maneuver.BRAKE
        assert (rules.max_jerk == 0) == (decision.acceleration >= 0)
        kinds.add(rules.max_jerk)
    assert len(kinds) == 3
