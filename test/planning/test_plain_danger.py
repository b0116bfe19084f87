"""The risk is small in calm traffic and large in plain danger, and the commands are smooth."""

import dataclasses
import math

import numpy as np
import pytest
from driving import PERIOD, Driver, drive
from scenes import WIDTH, car, decide, random_scene, scene

from ccssp_planner.planning import Maneuver, Planner, PlannerConfig, Status, planner
from ccssp_planner.planning.risk import surroundings
from ccssp_planner.planning.risk.account import Account
from ccssp_planner.world import Road, Scene, Vehicle

ONE, TWO = Road.straight(1), Road.straight(2)


def test_calm_following_is_safe_whatever_the_bound():
    def settled_risk(bound):
        config = PlannerConfig(risk_bound=bound)
        log = drive(ONE, [Driver("leader", 42.5, 0, 25)], seconds=12, config=config)
        assert {decision.status for decision in log.decisions} == {Status.OK}
        return np.median([decision.risk for decision in log.decisions[-40:]])

    loose, tight = settled_risk(0.05), settled_risk(1e-4)
    assert 0 < tight <= 1.01 * loose < 3 * tight < 3e-4


def test_passing_a_stopped_queue_at_speed_is_not():
    queue = [car(str(k), 20 + 7 * k, 1, 0) for k in range(30)]
    careless = {"risk_bound": 1, "cost_collision": 0}
    assert decide(scene(*queue, speed=30), 2, **careless).risk > 1e-3
    assert decide(scene(*queue, speed=30), 2).acceleration < 0
    assert decide(scene(*queue, speed=8), 2, desired_speed=8).status is Status.OK


def test_touching_the_leader_counts_even_if_braking_has_opened_the_gap_by_the_steps_end():
    exact = dataclasses.replace(car("leader", 5.3, 0, 23), position_stddev=0.01)
    assert decide(scene(exact, speed=25), 1, driver_model="highway_env", jerk_limit=50).risk > 0.9


def test_a_quick_change_allows_for_a_driver_who_makes_for_the_same_gap_from_the_far_side():
    def risk_of_changing(*others):
        quick = {"lane_change_duration": 1.3, "signal_time": 0, "driver_model": "highway_env"}
        decision = decide(scene(*others), **quick, desired_speed=25)
        return next(one.risk for one in decision.alternatives if one.maneuver is Maneuver.LEFT_LANE)

    held_up = car("beside", 2, 2, 25), car("its leader", 40, 2, 22)
    assert risk_of_changing(*held_up) > 1e-3 > 10 * risk_of_changing()


def test_the_risk_is_continuous_as_the_ego_crosses_the_line():
    fast = car("fast", -15, 1, 35)
    risks = [decide(scene(fast, lane=y / WIDTH), 2).risk for y in (1.84, 1.86)]
    assert risks[0] > 0.1
    assert risks[1] == pytest.approx(risks[0], abs=0.2)


def test_the_risk_is_continuous_as_a_car_that_cuts_in_clears_the_egos_tail():
    risks = [decide(scene(car("a", x, 0.6, 28, sideways=-1)), 2).risk for x in (-5.1, -4.9)]
    assert risks[0] > 0.1
    assert risks[1] == pytest.approx(risks[0], abs=0.2)


def test_the_risk_rises_as_a_follower_fails_to_brake_and_the_ego_gets_away_if_it_can():
    trapped, free = (
        drive(road, [Driver("a", -90, 0, 38)], speed=30, seconds=13) for road in (ONE, TWO)
    )
    risks = [decision.risk for decision in trapped.decisions]
    assert (risks[0] < 1e-4, risks[95] > 0.1) == (True, True)
    assert (trapped.collided, free.collided) == (True, False)


@pytest.mark.parametrize("field", ["position_stddev", "speed_stddev", "heading", "existence"])
def test_a_stopped_car_counts_although_a_detail_is_nan(field):
    decision = decide(scene(dataclasses.replace(car("a", 60, 0, 0), **{field: math.nan})), 1)
    assert decision.maneuver is Maneuver.BRAKE
    assert f"{field} is NaN" in decision.warnings[0]


def test_a_track_that_cannot_be_placed_makes_the_risk_1():
    assert decide(scene(car("a", math.nan, 0, 0))).risk == 1


def test_a_forecast_that_is_not_a_number_is_not_safe_and_is_got_over(monkeypatch):
    own, real = Planner(TWO), surroundings.forecast

    def spoilt(*arguments):
        future = real(*arguments)
        future.motion.spread[0] = math.nan
        return future

    with monkeypatch.context() as patch:
        patch.setattr(surroundings, "forecast", spoilt)
        decision = own.plan(scene(car("a", 60, 0, 25)))
    assert (decision.status, decision.risk) == (Status.INVALID_INPUT, 1)
    assert "'a' is not a number" in decision.reason
    assert own.plan(scene(car("a", 60, 0, 25), time=0.1)).status is Status.OK


def test_the_egos_own_drift_and_uncertainty_count():
    def risk(**changes):
        ego = dataclasses.replace(car("ego", 0, 0, 25), **changes)
        return decide(Scene(0, ego, (car("beside", 0, 1, 25),)), 2).risk

    assert risk() < 1e-4
    assert risk(vy=2.0) > 0.1
    assert risk(position_stddev=1.0) > 5e-3  # of meeting the road's edge


def test_room_at_the_side_counts_for_less_at_speed():
    def risk(speed):
        return decide(scene(car("near", 0, 2.3 / WIDTH, speed), speed=speed), 1).risk

    assert risk(30) > 10 * risk(10) > 0


def test_no_time_to_solve_still_gives_a_gentle_plan_within_the_bound():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        leader, beside = car("a", rng.uniform(35, 60), 0, 24), car("b", rng.uniform(0, 60), 1, 22)
        decision = Planner(TWO, PlannerConfig(risk_bound=1e-4)).plan(
            scene(leader, beside), time_limit=0
        )
        assert decision.maneuver is not Maneuver.BRAKE
        assert (decision.risk <= 1e-4) == (decision.status is Status.OK)


@pytest.mark.parametrize(("ahead", "rate"), [(400, 1.5), (120, 3.55), (60, 6)])
def test_a_fallback_brakes_as_the_stopping_distance_demands(ahead, rate):
    situation = scene(car("stopped", ahead, 0, 0), car("beside", 20, 1, 0))
    late = Planner(TWO).fall_back(0, Status.SOLVER_FAILURE, "", situation.ego, situation.agents)
    assert late.acceleration == pytest.approx(-rate, abs=0.05)


def test_slow_brakes_make_for_a_longer_gap_and_a_higher_risk():
    def gap(**settings):
        leader = Driver("leader", 35, 0, 25)
        config = PlannerConfig(**settings)
        return -drive(ONE, [leader], seconds=15, config=config).stations[-1] + leader.station

    careless = {"risk_bound": 1, "cost_collision": 0}
    quick, slow = (
        decide(scene(car("a", 35, 0, 25)), 1, reaction_time=t, **careless) for t in (0, 0.8)
    )
    assert slow.risk > 5 * quick.risk
    assert gap(reaction_time=0.8) > gap(reaction_time=0.3) + 5


def test_it_slows_to_what_its_sensors_allow():
    assert decide(scene(speed=30), sensor_range=60).risk_sources[0].id.startswith("beyond")
    log = drive(ONE, speed=30, seconds=15, config=PlannerConfig(sensor_range=60))
    assert 18 < log.speeds[-1] < 26


def test_a_lower_bound_lengthens_the_gap_step_by_step():
    gaps = []
    for bound in (1e-2, 1e-4, 1e-5, 1e-6):
        leader = Driver("leader", 20, 0, 25)
        config = PlannerConfig(risk_bound=bound, time_headway=0.1, cost_collision=0)
        log = drive(ONE, [leader], seconds=15, config=config)
        gaps.append(leader.station - log.stations[-1])
        assert log.speeds[-1] == pytest.approx(25, abs=2)
        assert Maneuver.BRAKE not in {decision.maneuver for decision in log.decisions[1:]}
    assert (np.diff(gaps) > 0).all(), gaps
    assert gaps[-1] > 2 * gaps[0]


def test_replanning_does_not_spend_the_budget_again(monkeypatch):
    """A plan that drops back later could stay under the bound for ever, at a higher risk now.

    Without the account, this drive spends 1.3 times what it may.
    """
    choose, driven = planner.choose, []

    def counting(model, *arguments):
        choice = choose(model, *arguments)
        driven.append(model.graph.risk[0, 0, choice.action] * PERIOD / config.step)
        return choice

    monkeypatch.setattr(planner, "choose", counting)
    config = PlannerConfig(risk_bound=5e-4, cost_headway=0, cost_collision=0, monitor=False)
    log = drive(ONE, [Driver("leader", 11, 0, 25)], seconds=30, config=config)
    spent = sum(
        risk for risk, one in zip(driven, log.decisions, strict=True) if one.status is Status.OK
    )
    assert 0.7 < spent / (5e-4 * (1 + 30 / 6)) <= 1


def test_stop_and_go_is_smooth():
    def waves(driver, time, ego):
        driver.speed = 4 - 4 * math.cos(time * math.tau / 20)

    log = drive(ONE, [Driver("leader", 14, 0, 0, waves)], speed=0, seconds=40)
    commands = [decision.acceleration for decision in log.decisions]
    assert not log.collided
    assert np.abs(np.diff(commands)).max() <= 2.5 * PERIOD + 1e-9


def test_no_source_of_risk_is_ever_nan():
    for seed in range(60):
        decision = decide(random_scene(seed, 20))
        assert all(0 < source.risk <= 1 + 1e-9 for source in decision.risk_sources)


def test_the_account_gains_a_bound_each_horizon_and_pays_for_what_is_driven():
    config = PlannerConfig(risk_bound=0.001)
    account = Account()
    for _ in range(600):  # a minute at the most that is allowed
        account = account.driving(account.allowance(config), config).after(0.1, config)
    assert account.allowance(config) == pytest.approx(0.001 / 6)
    assert account.after(3, config).balance == pytest.approx(0.5)


@pytest.mark.parametrize("sideways", [2.0, 3.5, 5.0])
def test_it_does_not_dodge_into_the_lane_that_a_brisk_driver_is_arriving_in(sideways):
    quick = Planner(Road.straight(3), PlannerConfig(signal_time=0, lane_change_duration=1.3))
    for tick in range(-30, 1 + int((WIDTH - 1) / sideways / PERIOD)):
        time, moved = tick * PERIOD, max(tick * PERIOD * sideways, 0.0)
        other = Vehicle("a", 10 + 17 * time, moved, 17, sideways * (tick > 0), 5, 2)
        decision = quick.plan(Scene(time, car("ego", 22 * time, 2, 22), (other,)))
        assert (decision.target_lane, decision.maneuver == Maneuver.BRAKE) == (2, False)
