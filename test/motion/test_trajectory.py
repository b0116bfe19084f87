"""Decision.trajectory, with a car that follows it exactly."""

import dataclasses
import itertools
import math

import numpy as np
import pytest
from scenes import VEHICLE_INFO, WIDTH, car, decide, random_scene, scene

from ccssp_planner.bench import validator
from ccssp_planner.errors import InputError
from ccssp_planner.planning import Planner, PlannerConfig, Status, TurnSignal, planner
from ccssp_planner.planning.lattice.courses import HIGH, LOW
from ccssp_planner.sim.scenario.layout import parse_layout
from ccssp_planner.world import Road, Scene, Vehicle
from ccssp_planner.world.formats.scene_file import parse_road
from ccssp_planner.world.scene import advanced

PERIOD = 0.1


def at(trajectory, time):
    """The car that has followed it for so long."""
    x, y, yaw, speed = (
        float(np.interp(time, trajectory.time, getattr(trajectory, name)))
        for name in ("x", "y", "yaw", "speed")
    )
    return Vehicle("ego", x, y, speed * math.cos(yaw), speed * math.sin(yaw), 5, 2, heading=yaw)


def follow(own, start, seconds):
    """Each cycle's scene and decision. The others keep their speed."""
    log, ego = [], start.ego
    for tick in range(round(seconds / PERIOD)):
        agents = tuple(advanced(agent, tick * PERIOD) for agent in start.agents)
        situation = Scene(start.time + tick * PERIOD, ego, agents)
        log.append((situation, own.plan(situation)))
        ego = at(log[-1][1].trajectory, PERIOD)
    return log


def jerk(trajectory):
    return np.abs(np.diff(trajectory.acceleration) / np.diff(trajectory.time)).max()


@pytest.mark.parametrize("seed", range(25))
def test_any_scene_gives_a_trajectory_that_the_validator_takes(seed):
    situation = random_scene(seed)
    trajectory = decide(situation).trajectory
    assert len(set(map(len, vars(trajectory).values()))) == 1
    assert validator.violations(trajectory, situation.ego, None) == []
    assert np.diff(trajectory.time).min() > 0
    assert np.hypot(np.diff(trajectory.x), np.diff(trajectory.y)).min() > 0.09
    assert trajectory.time[1] < 0
    assert trajectory.x[0] <= -5
    assert (at(trajectory, 0).x, at(trajectory, 0).y) == pytest.approx(
        (0, situation.ego.y), abs=1e-6
    )


@pytest.mark.parametrize(
    ("change", "check"),
    [
        (lambda t: {"x": (math.nan, *t.x[1:])}, "finite"),
        (lambda t: {name: values[:40] for name, values in vars(t).items()}, "forward length"),
        (lambda t: {name: values[3::7] for name, values in vars(t).items()}, "forward shift"),
        (lambda t: {"y": (*t.y[:20], 0.05, *t.y[21:])}, "lateral acceleration"),
        (lambda t: {"y": tuple(y + 0.6 for y in t.y)}, "lateral shift"),
    ],
)
def test_the_validator_catches(change, check):
    good = decide(scene()).trajectory
    found = validator.violations(dataclasses.replace(good, **change(good)), scene().ego, good)
    assert any(check in one for one in found), found


def test_an_overtake_is_smooth_and_each_trajectory_carries_on_from_the_last():
    log = follow(Planner(Road.straight(2)), scene(car("slow", 80, 0, 20)), 8)
    assert log[-1][0].ego.y == pytest.approx(WIDTH, abs=0.01)
    for (_, before), (situation, decision) in itertools.pairwise(log):
        old, new = before.trajectory, decision.trajectory
        assert decision.warnings == ()
        assert validator.violations(new, situation.ego, old) == []
        assert jerk(new) <= 2.5
        assert np.abs(np.square(new.speed) * new.curvature).max() <= 1.5
        assert max(new.y) < WIDTH + 0.05
        assert at(new, 1.5).y == pytest.approx(at(old, 1.5 + PERIOD).y, abs=0.08)
        assert new.acceleration[new.time.index(0)] == pytest.approx(
            np.interp(PERIOD, old.time, old.acceleration), abs=0.03
        )


def test_it_stays_inside_what_the_risk_counted(monkeypatch):
    models, choose = [], planner.choose
    monkeypatch.setattr(
        planner, "choose", lambda m, *rest: models.append((m, choose(m, *rest))) or models[-1][1]
    )
    log = follow(Planner(Road.straight(2)), scene(car("slow", 70, 0, 18)), 7)
    for (situation, decision), (model, choice) in zip(log, models, strict=True):
        lon, lat, nodes, states, lattice, _ = model.choices
        course = states.courses[states.course[lat.next_state[lattice.lat[choice.action]]]]
        low, high = course[LOW, :2].min(), course[HIGH, :2].max()
        sideways = [at(decision.trajectory, time).y for time in np.linspace(0, 0.1, 3)]
        assert low - 0.2 <= min(sideways) <= max(sideways) <= high + 0.05
        node = lon.next_node[lattice.lon[choice.action]]
        driven = at(decision.trajectory, 1.3).x - situation.ego.x
        assert driven == pytest.approx(nodes.driven_position[node], abs=0.75)


def test_it_stops_behind_a_car_and_keeps_its_points_apart_at_rest():
    log = follow(Planner(Road.straight(1)), scene(car("stopped", 45, 0, 0), speed=10), 14)
    last = log[-1][1].trajectory
    assert max(last.speed[last.time.index(0) :]) == 0
    assert np.diff(last.x).min() > 0.09
    assert max(jerk(decision.trajectory) for _, decision in log) <= 2.5
    assert all(decision.warnings == () for _, decision in log)


def test_it_pulls_out_from_rest_behind_a_stopped_car():
    log = follow(Planner(Road.straight(2)), scene(car("stopped", 12, 0, 0), speed=0), 12)
    assert log[-1][0].ego.x > 20
    assert all(abs(one.ego.x - 12) > 5 or one.ego.y > 2 for one, _ in log)
    assert max(np.abs(decision.trajectory.curvature).max() for _, decision in log) < 0.22


def test_a_map_of_few_points_gives_a_smooth_bend():
    angles = np.arange(0, 1.2, 25 / 500)
    line = np.column_stack([500 * np.sin(angles), 500 - 500 * np.cos(angles)])

    road = parse_road({"speed_limit": 30, "lanes": [{"width": 3.7, "centerline": line.tolist()}]})
    ego = Vehicle("ego", *line[4], 30 * math.cos(0.2), 30 * math.sin(0.2), 5, 2)
    trajectory = Planner(road).plan(Scene(0, ego)).trajectory
    assert validator.violations(trajectory, ego, None) == []
    assert trajectory.curvature[70:] == pytest.approx([1 / 500] * len(trajectory.x[70:]), rel=0.1)


def test_a_small_error_is_left_for_the_follower_to_see():
    own = Planner(Road.straight(1))
    own.plan(scene(speed=30))
    trajectory = own.plan(Scene(PERIOD, car("ego", 3, 0.1, 29.5), ())).trajectory
    assert (at(trajectory, 0).y, at(trajectory, 0).vx) == pytest.approx((0, 30), abs=1e-6)


@pytest.mark.parametrize(
    ("ego", "words"),
    [
        (car("ego", 3, 1, 30), "3.7 m beside"),
        (car("ego", 20, 0, 30), "jumped by 17.0 m"),
        (car("ego", -4, 0, 30), "jumped"),
        (car("ego", 3, 0, 20), "10.0 m/s off"),
    ],
)
def test_a_car_far_from_the_last_trajectory_gets_a_fresh_one_and_a_warning(ego, words):
    own = Planner(Road.straight(2))
    own.plan(scene(speed=30))
    decision = own.plan(Scene(PERIOD, ego, ()))
    start = at(decision.trajectory, 0)
    assert (start.x, start.y, start.vx) == pytest.approx((ego.x, ego.y, ego.vx), abs=1e-6)
    assert words in decision.warnings[0]


@pytest.mark.parametrize(("engaged", "warns"), [(False, False), (None, True)])
def test_unless_engaged_it_starts_from_the_measured_state(engaged, warns):
    own = Planner(Road.straight(2))
    own.engaged, slow = engaged, car("slow", 80, 0, 20)
    own.plan(scene(slow))
    decision = own.plan(Scene(PERIOD, car("ego", 2.5, 0.1, 25), (slow,)))
    assert at(decision.trajectory, 0).y == pytest.approx(0.1 * WIDTH)
    assert bool(decision.warnings) == warns
    assert (decision.turn_signal is TurnSignal.OFF) == (engaged is False)


@pytest.mark.parametrize("has_odometry", [True, False])
@pytest.mark.parametrize("leader", [car("jam", 230, 0, 0), car("slow", 60, 0, 22), None])
def test_lost_inputs_end_in_a_stop_in_the_lane_behind_what_was_last_seen(has_odometry, leader):
    own = Planner(Road.straight(1), PlannerConfig(cost_headway=0, cost_collision=0))
    decision, lights = own.plan(scene(*filter(None, [leader]), speed=28)), []
    for tick in range(1, 230):
        ego, last = at(decision.trajectory, PERIOD), decision.trajectory
        decision = own.fall_back(
            tick * PERIOD, Status.STALE_INPUT, "", ego if has_odometry else None
        )
        lights.append(decision.hazard_lights)
        assert validator.violations(decision.trajectory, ego, last) == []
        assert decision.acceleration >= -4
    assert lights == [False] * 15 + [True] * 214
    assert (ego.vx, ego.y) == pytest.approx((0, 0), abs=1e-6)
    assert leader is None or ego.x + 5 < leader.x + leader.vx**2 / 4  # were it to stop at 2 m/s^2
    assert not own.plan(Scene(23, ego, ())).hazard_lights


def test_a_blind_car_stops_before_its_lane_ends():
    own = Planner(parse_layout({"lanes": 2, "speed_limit": 30, "lane_ends": {"0": 200}}))
    decision = own.fall_back(0, Status.MISSING_INPUT, "", car("ego", 20, 0, 28))
    assert decision.trajectory.x[decision.trajectory.speed.index(0)] < 197.5


def test_there_is_none_off_the_road_or_before_the_ego_is_known():
    assert decide(scene(lane=8)).trajectory is None
    assert Planner(Road.straight()).fall_back(0, Status.MISSING_INPUT, "").trajectory is None


def test_vehicle_info_gives_the_cars_size(tmp_path):
    (file := tmp_path / "vehicle_info.param.yaml").write_text(VEHICLE_INFO)
    config = PlannerConfig(vehicle_info=file)
    sizes = config.ego_length, config.ego_width, config.ego_center_offset, config.wheel_base
    assert sizes == pytest.approx((5.2, 1.9, 1.4, 3.0))
    file.write_text(VEHICLE_INFO.replace("wheel_base", "wheelbase"))
    with pytest.raises(InputError, match=r"param\.yaml: missing key 'wheel_base'"):
        PlannerConfig(vehicle_info=file)
