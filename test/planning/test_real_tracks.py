"""Driving on tracks with the faults that real trackers have."""

import math
import random
from pathlib import Path

import pytest
from scenes import car, decide, scene

from ccssp_planner.planning import Maneuver, Planner, Status
from ccssp_planner.prediction.tracking.frames import MOST_UNSEEN
from ccssp_planner.sim.episode import Episode
from ccssp_planner.sim.scenario.file import parse_scenario
from ccssp_planner.sim.scenario.running import staged
from ccssp_planner.world import Road, Scene
from ccssp_planner.world.scene import advanced, changed

TRUCK = {"length": 16, "width": 2.5}


def drive(*vehicles, lanes=1, lane=0, speed=25, seconds=12, **more):
    """The result and the decisions, with the speed lost at most."""
    document = {
        "road": {"lanes": lanes, "speed_limit": speed},
        "seconds": seconds,
        "ego": {"lane": lane, "speed": speed, "steered": True},
        "vehicles": list(vehicles),
    }
    episode = Episode(staged(parse_scenario(document | more, Path("scenario"))))
    frames = list(episode.drive())
    lost = speed - min(frame.scene.ego.vx for frame in frames)
    return episode.result() | {"lost": lost}, [frame.decision for frame in frames]


@pytest.mark.parametrize("every", [2, 3, 5])
@pytest.mark.parametrize("speed", [25, 30])
def test_it_stops_for_a_car_that_shows_in_one_frame_of_several(every, speed):
    stopped = {"lane": 0, "at": 170, "speed": 0}
    result, _ = drive(stopped, speed=speed, sight={"ahead": 120}, tracker={"every": every})
    assert result["collisions"] == 0


@pytest.mark.parametrize(
    "tracker",
    [
        *({"halves": 0.1}, {"halves": 0.5}, {"splits": 0.3}, {"new_ids": 0.1}),
        *({"noise": 1.5}, {"late": 0.2}, {"speed_noise": 1.5}, {"noise": 1.5, "speed_noise": 1}),
    ],
    ids=str,
)
def test_it_follows_a_badly_tracked_truck_calmly_and_stops_when_that_does(tracker):
    truck = {"lane": 0, "at": 50, "speed": 25, "events": [{"time": 5, "speed": 0, "rate": 4}]}
    result, decisions = drive(truck | TRUCK, tracker=tracker, seconds=15)
    assert result["collisions"] == 0
    assert min(one.acceleration for one in decisions[10:50]) > -2


@pytest.mark.parametrize("ahead", [25, 45])
def test_a_new_track_whose_speed_climbs_from_nothing_costs_little(ahead):
    new = {"lane": 0, "at": ahead + 15, "speed": 25, "seen": False}
    new["events"] = [{"time": 1, "seen": True}]
    result, decisions = drive(new, lanes=2, seconds=5, tracker={"speed_ramp": 0.5})
    assert result["lost"] < 2
    assert {one.target_lane for one in decisions} == {0}


@pytest.mark.parametrize(
    "pose",
    [{"stddev": 0.5}, *({"jumps": [{"time": 2, "aside": aside}]} for aside in (1, -1))],
    ids=str,
)
@pytest.mark.parametrize("side", [1, -1])
def test_an_error_that_the_pose_and_the_tracks_share_is_no_closeness(pose, side):
    truck = {"lane": 1 + side, "at": 0, "speed": 25} | TRUCK
    result, _ = drive(truck, lanes=3, lane=1, seconds=8, pose=pose)
    assert (result["collisions"], result["lost"] < 2) == (0, True)


def test_a_pose_that_is_far_out_counts_against_the_road():
    decision = decide(Scene(0, changed(car("ego", 0, 0, 25), position_stddev=1.5)))
    assert (decision.status, decision.acceleration > -2) == (Status.OVER_BUDGET, True)
    assert decision.risk_sources[0].id == "right edge of the road"
    assert "the ego's pose declares" in decision.warnings[0]


def test_but_it_does_not_keep_the_ego_from_braking_for_a_car():
    ego = changed(car("ego", 0, 0, 25), position_stddev=3.0)
    assert decide(Scene(0, ego, (car("a", 40, 0, 0),)), lanes=1).maneuver is Maneuver.BRAKE


def test_a_leader_that_drops_out_is_still_there_and_the_decision_says_so():
    leader = {"name": "van", "lane": 0, "at": 35, "speed": 20}
    leader["events"] = [{"time": 3, "seen": False}, {"after": 2, "seen": True}]
    result, decisions = drive(leader, seconds=7)
    assert result["collisions"] == 0
    for decision in decisions[31:50]:
        assert decision.predictions[0].id == "van"
        assert decision.target_speed < 20.5  # of the 25 that it would like
        assert decision.warnings == ("no longer tracked, but taken to be still there: 'van'",)
    assert not decisions[52].warnings


def test_a_neighbour_who_goes_round_a_stopped_van_is_no_reason_to_brake():
    events = [{"time": 0.8, "lane": 0, "lateral_speed": 1.6}]
    neighbour = {"lane": 1, "at": 42, "speed": 30, "events": events}
    result, _ = drive(neighbour, {"lane": 1, "at": 150, "speed": 0}, lanes=2, speed=30, seconds=6)
    assert result["hardest_braking"] < 3


@pytest.mark.parametrize("drift", [3, 7])
@pytest.mark.parametrize("size", [{}, {"length": 22, "width": 2.5}], ids=["car", "truck"])
def test_it_brakes_in_time_for_what_crosses_the_road_without_a_label(drift, size):
    crossing = {
        "lane": -drift * 5 / 3.7,
        "at": 125,
        "speed": 0,
        "drift": drift,
        "heading": "motion",
    }
    result, _ = drive(crossing | size, lanes=2, seconds=9)
    assert result["collisions"] == 0


@pytest.mark.parametrize("ahead", [20, 40, 65, 90, 150])
def test_a_false_obstacle_costs_little_and_a_real_one_gets_braking_at_once(ahead):
    def decisions(frames):
        planner, x, speed, found = Planner(Road.straight()), 0.0, 30.0, []
        for tick in range(25):
            obstacle = (car("thing", 15 + ahead, 1, 0),) if 5 <= tick < 5 + frames else ()
            found.append(planner.plan(Scene(tick / 10, car("ego", x, 1, speed), obstacle)))
            x, speed = x + speed / 10, speed + min(found[-1].acceleration, 0) / 10
        return found, speed

    (false, speed), (real, _) = decisions(1), decisions(99)
    assert (speed > 29, {one.target_lane for one in false}) == (True, {1})
    assert real[5].acceleration < 0 or ahead > 100


@pytest.mark.parametrize("stddev", [0.0, 1e-300, 50.0, 1e9, -1.0, math.nan, math.inf])
@pytest.mark.parametrize("field", ["position_stddev", "speed_stddev"])
def test_no_declared_error_makes_a_car_that_cannot_be_missed_safe(field, stddev):
    planner, stopped = Planner(Road.straight(1)), changed(car("a", 40, 0, 0), **{field: stddev})
    for tick in range(8):
        decision = planner.plan(Scene(tick / 10, car("ego", 2.5 * tick, 0, 25), (stopped,)))
        assert (decision.status, decision.acceleration < 0) == (Status.OVER_BUDGET, True)


def test_two_tracks_with_one_id_both_count_in_whichever_order():
    planner, pair = Planner(Road.straight(2)), [car("a", 150, 1, 25), car("a", 50, 0, 0)]
    for tick in range(8):
        agents = tuple(advanced(one, tick / 10) for one in pair)[:: (-1) ** tick]
        decision = planner.plan(Scene(tick / 10, car("ego", 2.5 * tick, 0, 25), agents))
        assert sorted(round(one.x[0]) for one in decision.predictions) == [
            50,
            round(150 + 2.5 * tick),
        ]
        assert decision.maneuver is Maneuver.BRAKE


def test_an_id_may_be_a_number():
    assert decide(scene(car(7, 60, 0, 0))).risk_sources[0].id == "7"


def test_a_thousand_new_tracks_in_every_frame_neither_pile_up_nor_hide_a_real_one():
    planner, rng = Planner(Road.straight(1)), random.Random(0)
    for tick in range(6):
        clutter = [
            car(f"{tick}.{k}", rng.uniform(-500, 500), rng.uniform(3, 60), 0, length=1, width=1)
            for k in range(1000)
        ]
        situation = scene(*clutter, car("real", 40, 0, 0), time=tick / 10)
        assert planner.plan(situation).status is Status.OVER_BUDGET
        assert len(planner.memory.tracks.vehicles) <= 1001 + MOST_UNSEEN
