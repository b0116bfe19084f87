"""Kinds of fault that are seen in the field, each with the monitor off."""

import dataclasses
import json
import math
from pathlib import Path

import numpy as np
import pytest
import yaml
from scenes import WIDTH, car, decide, scene

from ccssp_planner.falsify.scenes import completed
from ccssp_planner.judges import NAMES
from ccssp_planner.planning import Maneuver, Planner, PlannerConfig, Status
from ccssp_planner.sim.car import CarModel
from ccssp_planner.sim.episode import Episode
from ccssp_planner.sim.scenario.file import parse_scenario, shipped_scenarios
from ccssp_planner.sim.scenario.running import staged
from ccssp_planner.sim.steered import SteeredCar
from ccssp_planner.world import Road, Scene, Vehicle

SAFETY = [name for name in NAMES if name != "inconsistent"]
BLIND = {"monitor": False}
HOLDING = BLIND | {"risk_bound": 1, "cost_collision": 0, "cost_headway": 0}


def played(scenario):
    """The frames and the measures of a drive that meets its outcome."""
    scenario = scenario | {"config": scenario.get("config", {}) | BLIND}
    episode = Episode(staged(parse_scenario(scenario, Path("own.yaml"))))
    frames, result = list(episode.drive()), episode.result()
    assert result["failures"] == []
    return frames, result


def judged(*things, lanes=2, speed=30, seconds=8, road=None, ego=None, **more):
    """In the steered car, with no collision and no fault before the judges."""
    scenario = {
        "road": {"lanes": lanes, "speed_limit": max(speed, 30)} | (road or {}),
        "seconds": seconds,
        "ego": {"lane": 0, "speed": speed} | (ego or {}),
        "vehicles": [{"name": f"t{index}"} | one for index, one in enumerate(things)],
    }
    frames, result = played(completed(scenario | more, SAFETY))
    assert result["collisions"] == 0
    return frames, result


def shipped(name):
    (file,) = (one for one in shipped_scenarios() if one.stem == name)
    return yaml.safe_load(file.read_text())


@pytest.mark.parametrize("speed", [0, 4.9, 5.1, 12])
def test_a_trailer_across_both_lanes_is_where_its_corners_are(speed):
    trailer = Vehicle("trailer", 30, 0.8 * WIDTH, speed, 0, 13.6, 2.5, heading=math.radians(30))
    assert decide(scene(trailer), 2, **BLIND).maneuver is Maneuver.BRAKE
    straight = dataclasses.replace(trailer, heading=0.0)
    assert decide(scene(straight), 2, **BLIND).risk < 0.01


def test_the_corner_of_a_turned_ego_counts():
    def risk(degrees):
        ego = Vehicle("ego", 0, 1.3, 0, 0, 5, 2, heading=math.radians(degrees))
        return decide(Scene(0, ego, (car("fast", -30, 1, 36),)), 2, **BLIND).risk

    assert risk(17) > 0.5 > 0.05 > risk(0)


@pytest.mark.parametrize(("length", "drift"), [(5, 3), (5, 7), (22, 3), (22, 7)])
def test_it_brakes_early_for_what_crosses_the_road(length, drift):
    crossing = {"lane": -4 * drift / WIDTH, "at": 100, "speed": 0, "drift": drift}
    frames, _ = judged(crossing | {"length": length, "heading": "motion"}, speed=25)
    assert frames[10].decision.acceleration < 0 or frames[10].scene.ego.vx > 25.5


def test_it_gets_away_from_a_truck_alongside_that_drifts_in():
    drifts = [{"time": 1, "lane": 0, "lateral_speed": 0.4}]
    judged({"lane": 1, "at": 2, "speed": 30, "length": 16, "width": 2.5, "events": drifts})


@pytest.mark.parametrize(("speed", "sight"), [(0, 60), (0, 100), (22, 60)])
def test_road_behind_that_it_cannot_see_is_not_empty(speed, sight):
    def risk_of_pulling_out(rear_range):
        situation = scene(car("slow", 20 + 2 * speed, 0, 0.8 * speed), speed=speed)
        planner = Planner(Road.straight(2, speed_limit=36), PlannerConfig(rear_range=rear_range))
        alternatives = planner.plan(situation).alternatives
        return next(one.risk for one in alternatives if one.maneuver is Maneuver.LEFT_LANE)

    assert risk_of_pulling_out(sight) > max(risk_of_pulling_out(1000), 1e-5 * (speed == 0))


def test_a_bend_cuts_the_sight_short_unless_the_sensors_see_across_it():
    def speed(side_range):
        road = {"lanes": 1, "speed_limit": 30, "sections": [{"length": 900, "radius": -330}]}
        config = {"side_range": side_range}
        drive = {"road": road, "seconds": 8, "ego": {"speed": 30}, "config": config}
        return played(drive)[0][-1].decision.target_speed

    assert speed(0) < speed(50) - 2


def test_a_leader_may_hide_something_that_stands():
    source = decide(scene(car("truck", 50, 0, 36, length=16), speed=36), 1, **HOLDING).risk_sources
    calm = decide(scene(speed=36), 1, **HOLDING)
    assert (source[0].id, source[0].risk > 100 * calm.risk) == ("truck", True)


def test_the_trajectories_after_an_escape_stay_on_the_road(shared):
    drive = json.loads((shared / "data/faults/drives/escape_then_off_road.json").read_text())
    config, ego = PlannerConfig(**BLIND), Vehicle("ego", 0, 3.5, drive["speed"], 0, 5, 2)
    planner = Planner(Road.straight(3, 3.5, drive["speed"]), config)
    own = SteeredCar(ego, CarModel(), config, 0.1)
    for tick, (x, y, vx, vy, heading) in enumerate(drive["track"]):
        van = Vehicle("van", x, y, vx, vy, *drive["size"], heading=heading)
        decision = planner.plan(Scene(tick / 10, own.body.vehicle(), (van,)))
        assert -0.75 < min(decision.trajectory.y) <= max(decision.trajectory.y) < 7.75
        own.follow(decision)


def test_the_next_second_of_passing_counts():
    """For half of it the car may cut in, which it does at 1 an hour at most."""
    risk = decide(scene(car("slow", 13, 1, 22), speed=30), 2, **HOLDING).risk
    assert 7e-5 < risk < 7e-4


def test_a_car_alongside_may_swerve_into_the_ego():
    """At 0.003 an hour, for 6 s. Braking gets clear of some, and a drifting driver does it more."""
    risk = decide(
        scene(car("truck", 0, 1, 30, length=16), speed=30), 2, **HOLDING | {"cost_blind_spot": 0}
    ).risk
    assert 1e-6 < risk < 2e-5


def test_being_tailgated_counts_and_it_leaves_more_room_ahead():
    def risk(gap):
        situation = scene(car("leader", 45, 0, 30), car("follower", -5 - gap, 0, 30), speed=30)
        return decide(situation, 1, **HOLDING).risk

    def room(*followers):
        leader = {"name": "leader", "lane": 0, "at": 45, "speed": 28}
        drive = {"road": {"lanes": 1, "speed_limit": 30}, "seconds": 20, "ego": {"speed": 28}}
        last = played(drive | {"vehicles": [leader, *followers]})[0][-1].scene
        return last.agents[0].x - last.ego.x

    assert risk(9) > 1.2 * risk(15) > 1.2**2 * risk(24)
    assert room({"name": "f", "lane": 0, "at": -14, "speed": 28, "headway": 0.25}) > room() + 3


def test_the_risk_from_a_stopped_car_is_continuous_and_never_nothing():
    def risk(x):
        return decide(scene(car("stopped", x, 0, 0), speed=30), 1, risk_bound=0, **BLIND).risk

    risks = np.log10([risk(x) for x in np.arange(88, 102, 0.05)])
    assert risks[0] > -0.5
    assert -10 < risks[-1] < -4
    assert np.abs(np.diff(risks)).max() < 1.5


@pytest.mark.parametrize("grip", [1.0, 0.7])
def test_full_braking_in_a_bend_keeps_the_lane(grip):
    bend = {"speed_limit": 33, "sections": [{"length": 900, "radius": 420}]}
    stands = {"lane": 0, "at": 180, "speed": 0, "seen": False}
    stands["events"] = [{"ego_within": 115 / grip**0.7, "seen": True}]
    frames, _ = judged(stands, lanes=1, speed=33, road=bend, grip=grip, seconds=10)
    assert Maneuver.BRAKE in {frame.decision.maneuver for frame in frames}


def test_the_reported_cones_have_their_outcome(shared):
    played(yaml.safe_load((shared / "data/faults/scenarios/cones.yaml").read_text()))


@pytest.mark.parametrize(
    ("bound", "passes"), [(1e-3, True), (4e-4, True), (2e-4, False), (1e-4, False)]
)
def test_it_passes_a_truck_or_stays_in_its_lane(bound, passes):
    truck = {"name": "truck", "lane": 0, "at": 50, "speed": 22, "length": 16, "width": 2.5}
    outcome = {"ahead_of": ["truck"]} if passes else {"lane_changes": 0}
    drive = {"road": {"lanes": 2, "speed_limit": 33}, "seconds": 25, "ego": {"speed": 22}}
    played(drive | {"vehicles": [truck], "config": {"risk_bound": bound}, "outcome": outcome})


def test_it_drives_past_cones_on_the_line():
    cone = {"lane": 0.5, "speed": 0, "length": 0.4, "width": 0.4}
    cones = [cone | {"at": 120 + 15 * index} for index in range(8)]
    _, result = judged(*cones, speed=25, seconds=10, config={"cost_left_lane": 1e5})
    assert result["least_speed"] > 20


DEBRIS = {"lane": 0, "speed": 0, "length": 1, "width": 1}
SOLID = {"solid_lines": [{"line": 0.5}]}


@pytest.mark.parametrize("gap", [60, 75])
def test_an_escape_may_cross_a_solid_line(gap):
    judged(DEBRIS | {"at": gap + 3}, road=SOLID)


def test_it_says_why_it_waits_behind_debris():
    frames, _ = judged(DEBRIS | {"at": 60}, speed=10, seconds=14, road=SOLID)
    assert "would cross a solid line" in frames[-1].decision.warnings[0]


@pytest.mark.parametrize("lanes", [1, 2])
def test_it_gives_room_to_a_car_that_juts_into_the_lane_or_slows(lanes):
    frames, _ = judged({"lane": -2.55 / WIDTH, "at": 200, "speed": 0}, lanes=lanes, seconds=12)
    level = next(frame.scene.ego for frame in frames if frame.scene.ego.x > 198)
    clearance = level.y + 2.55 - 2
    assert clearance > 0.9
    assert clearance > 1.5 or level.vx < 22


def test_it_sees_a_car_coming_that_must_leave_its_ramp():
    merges = [{"time": 5, "lane": 1}]
    ramp = {"lane_ends": {"0": 260}}
    other = {"lane": 0, "at": 85, "speed": 20, "events": merges}
    _, result = judged(other, lanes=3, road=ramp, ego={"lane": 1}, seconds=12)
    assert result["hardest_braking"] < 3.5


def test_a_change_at_a_crawl_is_finished_or_taken_back_when_the_new_leader_stops():
    stops = [{"ego_moved": 0.3, "speed": 0, "rate": 3}]
    blocker, leader = {"lane": 0, "at": 35, "speed": 0}, {"lane": 1, "at": 14, "speed": 3}
    frames, _ = judged(blocker, leader | {"events": stops}, speed=3, seconds=25)
    astride = sum(0.85 < frame.scene.ego.y < WIDTH - 0.85 for frame in frames) / 10
    assert max(frame.scene.ego.y for frame in frames) > 0.3
    assert astride < 8


@pytest.mark.parametrize("gap", range(20, 40, 2))
def test_it_finds_the_policy_that_meets_the_bound(gap):
    decision = decide(scene(car("leader", 5 + gap, 0, 15)), 1, **BLIND)
    least = decide(scene(car("leader", 5 + gap, 0, 15)), 1, risk_bound=0, **BLIND).risk
    assert (decision.status is Status.OK) == (least <= decision.risk_bound)
    assert decision.status is Status.OK or gap < 26


def test_it_lets_a_driver_in_whichever_side_it_may_pass_on():
    scenario = shipped("lets_in")
    played(scenario | {"config": scenario.get("config", {}) | {"passing_side": "left"}})


def test_an_escape_publishes_no_spike_and_each_name_fits_its_command():
    decisions = [frame.decision for frame in played(shipped("escape"))[0]]
    risks = [decision.risk for decision in decisions]
    assert max(risks) < max(10 * risks[0], 0.01)
    assert all(one.acceleration >= 0 for one in decisions if one.maneuver is Maneuver.SPEED_UP)


def test_an_escape_that_ends_at_rest_astride_the_line_drives_on():
    oncoming = {"lane": 1, "at": 67, "speed": -13, "length": 9, "width": 2.4}
    _, result = judged(oncoming, speed=23, ego={"lane": 1}, seconds=12, tracker={"every": 5})
    assert result["final_speed"] > 3


@pytest.mark.parametrize("side", [1, -1])
def test_a_noisy_track_that_comes_across_the_fields_is_not_taken_to_keep_a_lane(side):
    crossing = {"lane": 0.5 + 9 * side, "at": -9, "speed": 22, "drift": -7 * side}
    tracker = {"speed_noise": 0.9}
    frames, _ = judged(
        crossing | {"heading": "motion"}, speed=20, tracker=tracker, road={"speed_limit": 20}
    )
    far_off = [one.decision for one in frames if side * one.scene.agents[0].y > 3 * WIDTH]
    assert max(decision.risk for decision in far_off) > 1e-6 or far_off[-1].acceleration < 0


def test_a_turned_car_that_brakes_to_a_stop_rolls_on_the_way_that_it_points():
    def risk(degrees):
        heading = math.radians(degrees)
        ego = Vehicle("ego", 0, 0.3, 5.5 * math.cos(heading), 5.5 * math.sin(heading), 5, 2)
        beside = Vehicle("trailer", 0, 3.5, 0, 0, 40, 2.5)
        return decide(
            Scene(0.0, dataclasses.replace(ego, heading=heading), (beside,)), 2, **BLIND
        ).risk

    assert risk(0) < 1e-3
    assert risk(20) > 0.1


def test_pointing_off_the_road_earns_no_more_road():
    heading = math.radians(-18)
    ego = Vehicle(
        "ego", 0, -0.7, 5 * math.cos(heading), 5 * math.sin(heading), 5, 2, heading=heading
    )
    assert decide(Scene(0.0, ego, ()), 2, **BLIND).status is Status.OVER_BUDGET
