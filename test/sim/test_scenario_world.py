"""What a scenario can say about things, sight, the tracker and the road."""

import dataclasses
import math
from pathlib import Path

import numpy as np
import pytest
import yaml

from ccssp_planner.errors import InputError
from ccssp_planner.motion import DriveCommand
from ccssp_planner.sim.car import CarModel, Control
from ccssp_planner.sim.episode import Episode
from ccssp_planner.sim.scenario.file import parse_scenario
from ccssp_planner.sim.scenario.running import staged
from ccssp_planner.sim.scenario.stage import Stage
from ccssp_planner.sim.single_track import SingleTrack
from ccssp_planner.world import Vehicle

USUAL = {"road": {"lanes": 2, "speed_limit": 30}, "seconds": 9, "ego": {"speed": 20}}
AHEAD = "vehicles: [{name: a, lane: 0, at: 50, speed: 20, length: 12}]"


def setup(text):
    document = USUAL | yaml.safe_load(text.replace("; ", "\n"))
    return staged(parse_scenario(document, Path("own.yaml")))


def frames(text, count=20):
    """What is sensed in each cycle, while the ego holds its speed."""
    stage, seen = Stage(setup(text)), []
    for _ in range(count):
        seen.append(stage.sensed(stage.observe()))
        stage.step(Control(stage.speed, None), {})
    return seen


def ids(text):
    return [one.id for one in frames(text, 1)[0].agents]


def test_a_thing_crosses_the_road_and_points_the_way_it_goes():
    thing = "{lane: -3, at: 90, speed: 0, drift: 4, heading: motion, on_foot: true}"
    (one,) = frames(f"vehicles: [{thing}]", 11)[-1].agents
    assert (one.x, one.y, one.vy, one.heading) == pytest.approx((90, -7.1, 4, math.pi / 2))
    assert not one.follows_lanes


def test_events_turn_a_thing_and_make_it_drift():
    events = "[{heading: 30, turn_rate: 20, drift: 1, lateral_rate: 0.5}]"
    (one,) = frames(f"vehicles: [{{lane: 1, at: 90, speed: 9, events: {events}}}]", 11)[-1].agents
    assert (math.degrees(one.heading), one.vy) == pytest.approx((20, 0.5))


@pytest.mark.parametrize(
    ("text", "collides"),
    [
        ("vehicles: [{lane: 1, at: 20, speed: 0, length: 13, heading: 30}]", True),
        ("vehicles: [{lane: 1, at: 20, speed: 0, length: 13}]", False),
        ("ego: {speed: 0, aside: 1.2, heading: 17}; vehicles: [{lane: 1, at: 2, speed: 0}]", True),
        ("ego: {speed: 0, aside: 1.2}; vehicles: [{lane: 1, at: 2, speed: 0}]", False),
    ],
)
def test_a_box_is_where_its_corners_are(text, collides):
    stage = Stage(setup(text))
    touches = [stage.touches()]
    for _ in range(15):
        stage.step(Control(stage.speed, None), {})
        touches.append(stage.collided)
    assert any(touches) == collides


def test_in_a_bend_a_thing_moves_as_fast_as_it_reports():
    road = "road: {lanes: 4, speed_limit: 20, sections: [{length: 400, radius: 150}]}"
    seen = frames(f"{road}; vehicles: [{{lane: 3, at: 30, speed: 20}}]", 11)
    places = [complex(scene.agents[0].x, scene.agents[0].y) for scene in seen]
    assert np.abs(np.diff(places)).sum() == pytest.approx(20, abs=0.1)


def test_a_thing_hides_what_is_behind_it_and_no_taller():
    def beyond(first, second, sight="{hiding: true}"):
        things = f"{{name: a, at: 30, {first}}}, {{name: b, at: 70, {second}}}"
        return "b" in ids(f"sight: {sight}; vehicles: [{things}]".replace("at:", "speed: 0, at:"))

    assert not beyond("lane: 0", "lane: 0")
    assert beyond("lane: 0", "lane: 0", sight="{}")
    assert beyond("lane: 0", "lane: 0.6")
    assert beyond("lane: 0", "lane: 0, height: 3")
    assert beyond("lane: 0, height: 0.5", "lane: 0, height: 0.5")


def test_sight_ends_ahead_and_behind_and_a_wall_hides_a_bend():
    things = [f"{{name: '{at}', lane: 1, at: {at}, speed: 0}}" for at in (-70, -50, 60, 140)]
    vehicles = f"vehicles: [{', '.join(things)}]"
    assert ids(f"sight: {{ahead: 100, behind: 60}}; {vehicles}") == ["-50", "60"]
    bend = "road: {lanes: 2, speed_limit: 30, sections: [{length: 400, radius: 300}]}"
    assert ids(f"{bend}; walls: [{{side: left}}]; {vehicles}") == ["-70", "-50", "60"]
    assert len(ids(f"{bend}; walls: [{{side: right}}]; {vehicles}")) == 4


def test_the_tracker_flickers_and_a_things_own_faults_go_over_the_scenarios():
    counts = [len(one.agents) for one in frames(f"tracker: {{every: 3}}; {AHEAD}", 6)]
    assert counts == [1, 0, 0, 1, 0, 0]
    own = AHEAD.replace("length", "tracker: {every: 1}, length")
    assert all(one.agents for one in frames(f"tracker: {{every: 3}}; {own}", 6))


def test_a_box_flips_to_its_rear_half_or_splits_in_two():
    def shapes(fault):
        seen = frames(f"tracker: {{{fault}: 0.1}}; {AHEAD}", 3)
        return [[(round(v.x - 20 * s.time, 6), v.length) for v in s.agents] for s in seen]

    assert shapes("halves") == [[(50, 12)], [(47, 6)], [(50, 12)]]
    assert shapes("splits")[1] == [(47, 6), (53, 6)]


def test_ids_change_or_swap_and_near_boxes_merge():
    pair = AHEAD.replace("}]", "}, {name: b, lane: 1, at: 50, speed: 20}]")
    swapped = frames(f"tracker: {{swaps: 0.2}}; {pair}", 5)
    assert [scene.agents[0].id for scene in swapped] == ["a", "a", "b", "b", "a"]
    assert len({s.agents[0].id for s in frames(f"tracker: {{new_ids: 0.5}}; {pair}")}) == 4
    (both,) = frames(f"tracker: {{merges: 2}}; {pair}", 1)[0].agents
    assert (both.y, both.length, both.width) == pytest.approx((1.85, 12, 5.7))
    assert ids(f"tracker: {{merges: 1.5}}; {pair}") == ["a", "b"]


def test_a_new_tracks_speed_climbs_from_zero_with_an_honest_deviation():
    tracks = [scene.agents[0] for scene in frames(f"tracker: {{speed_ramp: 0.4}}; {AHEAD}", 6)]
    assert [one.vx for one in tracks] == pytest.approx([0, 5, 10, 15, 20, 20])
    assert [one.vx + one.speed_stddev for one in tracks] == pytest.approx([20] * 6)


def test_noise_is_declared_and_lateness_is_not():
    def errors(fault):
        seen = frames(f"tracker: {{{fault}}}; {AHEAD}", 80)
        return np.array([s.agents[0].x - 50 - 20 * s.time for s in seen]), seen[-1].agents[0]

    noise, noisy = errors("noise: 1.5")
    assert (noise.std(), noisy.position_stddev) == pytest.approx((1.5, 1.5), rel=0.25)
    lag, late = errors("late: 0.2")
    assert (lag.min(), lag.max(), late.position_stddev) == pytest.approx((-4, 0, 0), abs=0.3)


def test_when_the_pose_jumps_the_tracks_go_with_it_and_the_car_steers_the_other_way():
    text = f"ego: {{speed: 20, steered: true}}; pose: {{jumps: [{{time: 1, aside: 0.6}}]}}; {AHEAD}"
    jumped = frames(text, 11)[-1]
    assert (jumped.ego.y, jumped.agents[0].y) == (0.6, 0.6)
    episode = Episode(setup(f"{text}; road: {{lanes: 1, speed_limit: 20}}; seconds: 6"))
    list(episode.drive())
    assert episode.truth.ego.y == pytest.approx(-0.6, abs=0.15)


@pytest.mark.parametrize(("braking", "steering"), [(8, 0), (0, 0.06), (3, 0.06)])
def test_poor_grip_limits_braking_and_turning_together(braking, steering):
    def acceleration(model):
        car = SingleTrack(Vehicle("ego", 0, 0, 25, 0, 5, 2), model, 0.05)
        for _ in range(40):
            before = car.state()
            car.drive(DriveCommand(steering, 1, -braking))
        return math.hypot(car.state().vx - before.vx, car.state().vy - before.vy) / 0.05

    assert acceleration(CarModel()) > 6
    wet = dataclasses.replace(CarModel(), grip=0.4)
    assert acceleration(wet) == pytest.approx(0.4 * 9.81, rel=0.1)


def test_a_road_has_a_ramp_and_a_solid_line():
    road = "road: {lanes: 3, speed_limit: 30, sections: [{length: 900}], lane_starts: {'0': 100}, "
    road += "lane_ends: {'0': 400}, solid_lines: [{line: 1.5, from: 200, until: 500}]}"
    (lanes,) = setup(f"{road}; ego: {{lane: 1, speed: 20}}").script.road.carriageways
    crossings = [lanes.crossings(at, 10)[1].tolist() for at in (50, 150, 300, 600)]
    assert crossings == [[True, False], [True, True], [False, True], [True, False]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("tracker: {evry: 2}", "did you mean 'every'"),
        ("tracker: {every: 0}", "tracker.every"),
        ("walls: [{side: up}]", r"walls\[0\].side"),
        ("grip: wet", "grip"),
        ("pose: {jumps: [{aside: 1}]}", "missing key 'time'"),
        ("outcome: {judges: [false_okay]}", "did you mean 'false_ok'"),
        ("vehicles: [{lane: 0, at: 9, speed: 0, heading: north}]", r"vehicles\[0\].heading"),
        ("road: {lanes: 2, speed_limit: 9, solid_lines: [{line: 1}]}", "between no two lanes"),
        ("carriageway: 2", "carriageway"),
    ],
)
def test_a_mistake_is_named(text, words):
    with pytest.raises(InputError, match=words):
        setup(text)
