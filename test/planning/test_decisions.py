import dataclasses
import math

import pytest
from conftest import ROOT
from scenes import car, decide, random_scene, scene, solved

from ccssp_planner.planning import Maneuver, Planner, PlannerConfig, Status, TurnSignal
from ccssp_planner.planning.lattice.longitudinal import END
from ccssp_planner.world import Road, Scene

SLOWS = (Maneuver.SLOW_DOWN, Maneuver.BRAKE)


@pytest.mark.parametrize(
    ("speed", "maneuver"),
    [
        (0, Maneuver.SPEED_UP),
        (25, Maneuver.SPEED_UP),
        (30, Maneuver.MAINTAIN),
        (35, Maneuver.SLOW_DOWN),
    ],
)
def test_heads_for_the_speed_limit_on_an_empty_road(speed, maneuver):
    decision = decide(scene(lane=1, speed=speed))
    assert (decision.maneuver, decision.target_lane) == (maneuver, 1)
    assert decision.status is Status.OK
    assert 0 < decision.risk < 1e-7


def test_the_desired_speed_never_exceeds_the_limit():
    assert decide(scene(speed=20), desired_speed=20).maneuver is Maneuver.MAINTAIN
    assert decide(scene(speed=30), desired_speed=40).maneuver is Maneuver.MAINTAIN


def test_signals_before_it_moves_over_to_overtake():
    planner, decisions = Planner(Road.straight()), []
    for tick in range(12):
        time = tick / 10
        ego, slow = car("ego", 25 * time, 0, 25), car("slow", 70 + 20 * time, 0, 20)
        decisions.append(planner.plan(Scene(time, ego, (slow,))))
    assert {(d.maneuver, d.turn_signal) for d in decisions} == {
        (Maneuver.LEFT_LANE, TurnSignal.LEFT)
    }
    assert [d.target_lane for d in decisions] == [0] * 10 + [1] * 2


def test_a_costly_lane_change_is_not_made():
    situation = scene(car("slow", 70, 0, 20))
    assert decide(situation).maneuver is Maneuver.LEFT_LANE
    assert decide(situation, cost_left_lane=1e4).maneuver is not Maneuver.LEFT_LANE


def test_the_follow_up_depends_on_what_a_driver_turns_out_to_do():
    decision = decide(scene(car("drifter", 30, 0.8, 20, sideways=-0.3)), lanes=2)
    likely, *others = decision.plan
    reaction = next(b for b in others if b.maneuvers[1] is not likely.maneuvers[1])
    assert reaction.maneuvers[0] is likely.maneuvers[0]
    assert "drifter" in reaction.condition
    assert reaction.probability > 0.01
    assert [p.branching for p in decision.predictions] == [True]


def test_a_driver_that_is_not_branched_on_still_counts():
    decision = decide(scene(car("cutter", 22, 0.6, 18, sideways=-1)), lanes=2, branching_drivers=0)
    assert decision.acceleration < 0
    assert decision.risk > 0
    assert len(decision.plan) == 1


@pytest.mark.parametrize("lanes", [1, 3])
@pytest.mark.parametrize("distance", range(6, 76, 7))
def test_brakes_fully_when_a_collision_ahead_cannot_be_avoided(distance, lanes):
    decision = decide(scene(car("stopped", distance, 0, 0), speed=30), lanes, swerve_acceleration=0)
    assert (decision.maneuver, decision.acceleration) == (Maneuver.BRAKE, -6)
    assert decision.status is Status.OVER_BUDGET
    assert decision.risk > 0.5


@pytest.mark.parametrize(("distance", "escapes"), [(34, False), (69, True)])
def test_steers_where_braking_would_not_do_and_steering_would(distance, escapes):
    decision = decide(scene(car("stopped", distance, 0, 0), speed=30))
    assert (decision.maneuver, decision.acceleration) == (Maneuver.BRAKE, -6)
    assert (decision.target_lane, decision.status is Status.OK) == (int(escapes), escapes)


def test_does_not_escape_into_a_car_alongside():
    situation = scene(car("stopped", 69, 0, 0), car("lorry", -5, 1, 28, length=30), speed=30)
    assert decide(situation, lanes=2).status is Status.OVER_BUDGET


@pytest.mark.parametrize("speed", [7, 19, 25, 33])
def test_the_path_of_full_braking_stops_where_physics_says(monkeypatch, speed):
    _, model, _ = solved(monkeypatch, scene(speed=speed))
    at_rest = model.choices.lon.position[model.choices.lon.layer_start[-2] :, END]
    assert at_rest.min() == pytest.approx(speed**2 / 12)


def test_fast_cars_do_not_pass_through_each_other_between_steps():
    assert decide(scene(car("oncoming", 90, 0, -30), speed=30), lanes=1).risk > 0.9


@pytest.mark.parametrize("lane", [0, 1])
@pytest.mark.parametrize("width", [0.8, 2.0])
def test_a_vehicle_on_the_line_blocks_both_lanes(lane, width):
    decision = decide(scene(car("astride", 65, 0.5, 0, width=width), lane=lane), lanes=2)
    assert decision.maneuver in SLOWS


def test_a_follower_who_keeps_pace_is_no_risk_and_one_who_cannot_stop_is():
    decision = decide(scene(car("tailgater", -8, 0, 30), speed=30))
    assert (decision.maneuver, decision.risk < 1e-5) == (Maneuver.MAINTAIN, True)
    assert decide(scene(car("tailgater", -8, 0, 35), speed=30)).risk > 0.9


def test_the_last_layer_counts_being_unable_to_stop():
    # Out of reach for 2 s at 30 m/s, but within the 75 m that it then takes to stop.
    decision = decide(
        scene(car("stopped", 110, 0, 0), speed=30), lanes=1, horizon=2, cost_headway=0
    )
    assert decision.maneuver in SLOWS


def test_a_tighter_bound_is_met_by_a_more_careful_policy():
    situation = scene(car("leader", 30, 0, 22), car("drifter", 25, 0.8, 22, sideways=-0.3))
    risks = [
        decide(situation, lanes=2, risk_bound=bound, cost_collision=0, cost_headway=0).risk
        for bound in (2e-3, 1e-3, 1e-4)
    ]
    assert 2e-3 >= risks[0] > 1e-3 >= risks[1] > 1e-4 >= risks[2]


def test_over_budget_means_that_no_policy_is_less_risky():
    situation = scene(car("leader", 14, 0, 24), car("beside", 8, 1, 20))
    least = decide(situation, risk_bound=0)
    assert least.status is Status.OVER_BUDGET
    assert decide(situation, risk_bound=least.risk * 1.001).status is Status.OK
    assert decide(situation, risk_bound=least.risk * 0.999).status is Status.OVER_BUDGET


@pytest.mark.parametrize("field", ["x", "y", "vx", "vy", "length", "width"])
@pytest.mark.parametrize("value", [math.nan, math.inf])
def test_a_track_that_is_not_a_number_is_named_and_the_ego_slows(field, value):
    decision = decide(scene(dataclasses.replace(car("ghost", 50, 1, 25), **{field: value})))
    assert (decision.status, decision.maneuver) == (Status.INVALID_INPUT, Maneuver.SLOW_DOWN)
    assert f"'ghost': {field}" in decision.reason
    assert 0 <= decision.risk <= 1


def test_a_bad_track_ends_speeding_up_at_once():
    planner = Planner(Road.straight())
    assert planner.plan(scene()).maneuver is Maneuver.SPEED_UP
    decision = planner.plan(scene(car("ghost", math.nan, 1, 25), time=0.1))
    assert (decision.maneuver, decision.acceleration < 0) == (Maneuver.SLOW_DOWN, True)


def test_a_bad_track_does_not_hide_a_real_hazard():
    decision = decide(scene(car("ghost", math.nan, 1, 25), car("stopped", 45, 0, 0)))
    assert (decision.status, decision.maneuver) == (Status.INVALID_INPUT, Maneuver.BRAKE)


@pytest.mark.parametrize(
    ("situation", "status", "words"),
    [
        (scene(lane=9), Status.OFF_ROAD, "off the road"),
        (scene(speed=-20), Status.OFF_ROAD, "wrong way"),
        (scene(speed=math.nan), Status.INVALID_INPUT, "ego: vx is NaN"),
        (scene(time=math.nan), Status.INVALID_INPUT, "time"),
    ],
)
def test_an_ego_that_cannot_be_placed_slows_down(situation, status, words):
    decision = decide(situation)
    assert (decision.status, decision.maneuver) == (status, Maneuver.SLOW_DOWN)
    assert words in decision.reason
    assert math.isfinite(decision.target_speed)


def test_vehicles_off_the_road_change_nothing():
    far = [car("field", 30, -6, 0), car("opposite", 60, 4, -30), car("moon", 1e8, 1e7, 5)]
    assert decide(scene(*far, lane=2)) == decide(scene(lane=2))


@pytest.mark.parametrize(
    "settings",
    [{}, {"risk_bound": 1e-3}, {"step": 0.7, "horizon": 4, "branching_drivers": 3}, {"step": 2.0}],
)
def test_any_scene_gives_a_valid_decision(settings):
    config = PlannerConfig(**settings)
    for seed in range(40):
        decision = decide(random_scene(seed), **settings)
        assert (decision.status is Status.OK) == (decision.risk <= config.risk_bound), seed
        assert 0 <= decision.risk <= 1
        assert 0 <= decision.target_lane <= 2
        assert 0 <= decision.target_speed <= 33
        assert -6 <= decision.acceleration <= 1.8
        assert sum(branch.probability for branch in decision.plan) <= 1 + 1e-9


def test_explains_itself_by_each_alternative_and_the_main_source_of_risk():
    decision = decide(scene(car("slow", 70, 1, 20), car("beside", 0, 0, 25), lane=1))
    costs = {one.maneuver: one.cost for one in decision.alternatives}
    risks = {one.maneuver: one.risk for one in decision.alternatives}
    assert set(costs) == set(Maneuver)
    assert decision.maneuver is min(costs, key=costs.get) is Maneuver.LEFT_LANE
    assert costs[Maneuver.RIGHT_LANE] > costs[Maneuver.MAINTAIN] > costs[Maneuver.LEFT_LANE]
    assert risks[Maneuver.LEFT_LANE] == decision.risk
    assert sum(source.risk for source in decision.risk_sources) == pytest.approx(
        decision.risk, abs=2e-6
    )


@pytest.mark.parametrize("ahead", [-2, 0, 1, 4])
def test_brakes_for_a_side_collision_that_it_cannot_avoid(ahead):
    decision = decide(scene(car("swerver", ahead, 0.7, 25, sideways=-1.5)))
    assert (decision.maneuver, decision.turn_signal) == (Maneuver.BRAKE, TurnSignal.OFF)


def test_a_replaced_config_brings_its_driver_model():
    situation = scene(car("leader", 30, 0, 22), car("beside", 8, 1, 25))
    other = PlannerConfig(driver_model=ROOT / "config/drivers_sumo.yaml")
    planner = Planner(Road.straight())
    planner.config = other
    assert planner.plan(situation) == Planner(Road.straight(), other).plan(situation)
    assert decide(situation).risk != pytest.approx(planner.plan(situation).risk)


def test_a_change_may_be_planned_to_end_after_the_horizon():
    """The only gap opens once a long, fast vehicle alongside has drawn ahead."""
    situation = scene(car("truck", -14, 1, 33, length=16), car("slow", 130, 0, 15))
    sides = {
        window: decide(situation, 2, lane_change_window=window, desired_speed=25).plan[0].maneuvers
        for window in (2, 5)
    }
    assert Maneuver.LEFT_LANE not in sides[2]
    assert sides[5].index(Maneuver.LEFT_LANE) > 2
