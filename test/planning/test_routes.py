import cmath
import math

import numpy as np
import pytest
from junctions import FORK, WIDTH, end_of, motorway

from ccssp_planner.bench.routes import drive_trip, trips
from ccssp_planner.errors import InputError
from ccssp_planner.planning import Planner, PlannerConfig, Status, TurnSignal
from ccssp_planner.world import Road, Scene, Vehicle
from ccssp_planner.world.lane_graph import Lanelet
from ccssp_planner.world.road_map import RoadMap

PERIOD = 0.2


def follow(planner, x, lane, seconds, traffic=lambda ego: ()):
    """Drive the trajectories exactly. Returns each cycle's ego and decision."""
    ego, log = Vehicle("ego", x, (lane - 1) * WIDTH, 24, 0, 5, 2), []
    for step in range(round(seconds / PERIOD)):
        decision = planner.plan(Scene(step * PERIOD, ego, traffic(ego)))
        log.append((ego, decision))
        path = decision.trajectory
        x, y, yaw, speed = (
            np.interp(PERIOD, path.time, values)
            for values in (path.x, path.y, path.yaw, path.speed)
        )
        velocity = cmath.rect(speed, yaw)
        ego = Vehicle("ego", x, y, velocity.real, velocity.imag, 5, 2)
    return log


def planner_on(road, goal=None):
    planner = Planner(road, PlannerConfig(rate=1 / PERIOD))
    planner.goal = goal
    return planner


def warnings_in(log):
    return " ".join({warning for _, decision in log for warning in decision.warnings})


def test_crosses_three_lanes_in_good_time_and_takes_the_exit():
    road = motorway(spacing=800)
    log = follow(planner_on(road, end_of(road, 120)), x=100, lane=3, seconds=35)
    assert {decision.status for _, decision in log} == {Status.OK}
    assert min(math.hypot(ego.vx, ego.vy) for ego, _ in log) > 17
    assert log[-1][0].y < -3 * WIDTH
    assert "missed" not in warnings_in(log)


def test_changes_that_are_needed_after_the_exit_do_not_pull_it_out_of_the_exits_lane():
    lanelets = dict(motorway().graph.lanelets)
    before, end = lanelets[120].centerline[-2:] @ [1, 1j]
    along = (end - before) / abs(end - before)
    for lane in range(4):  # the ramp becomes the rightmost of four lanes
        points = end + along * np.array([0, 150]) + 1j * along * lane * WIDTH
        line, left = np.column_stack([points.real, points.imag]), 901 + lane if lane < 3 else None
        lanelets[900 + lane] = Lanelet(line, WIDTH, 20, left, (lane < 3, lane > 0), ())
    lanelets[120] = lanelets[120]._replace(following=(900,))
    road = Road(*RoadMap.of_lanelets(lanelets))
    log = follow(planner_on(road, end_of(road, 903)), x=320, lane=0, seconds=8)
    assert {decision.turn_signal for _, decision in log} == {TurnSignal.OFF}


@pytest.mark.parametrize(("x", "lane"), [(330, 0), (380, 1), (380, 3)])
def test_without_a_goal_it_stays_on_the_main_road_and_does_not_slow_for_the_exit(x, lane):
    log = follow(planner_on(motorway()), x, lane, seconds=10)
    assert log[-1][0].y == pytest.approx(max(lane - 1, 0) * WIDTH, abs=0.1)
    assert min(ego.vx for ego, _ in log) > (23 if lane else 18)


def test_misses_an_exit_that_is_blocked_says_so_and_takes_no_other():
    def lorry_alongside(ego):
        return (Vehicle("lorry", ego.x, -WIDTH, ego.vx, 0, 30, 2.5),) * int(ego.x < FORK - 15)

    road = motorway()
    log = follow(planner_on(road, end_of(road, 120)), 330, 1, 22, lorry_alongside)
    assert "the exit was missed" in warnings_in(log)
    assert max(abs(ego.y) for ego, _ in log) < 0.5
    assert min(ego.vx for ego, _ in log) > 3.5
    assert log[-1][0].x > FORK


@pytest.mark.parametrize(
    ("goal", "words"),
    [
        ((300, 80), "is on no lane of the map"),
        ((math.inf, 0), "is on no lane of the map"),
        ((20, 0), "cannot be reached from here"),
    ],
)
def test_a_goal_that_is_of_no_use_is_refused_and_the_drive_goes_on(goal, words):
    log = follow(planner_on(motorway(), goal), x=100, lane=2, seconds=1)
    assert words in log[-1][1].warnings[0]
    assert (log[-1][1].status, log[-1][1].target_lane) == (Status.OK, 1)
    assert log[-1][1].acceleration >= 0


def test_a_goal_picks_a_lane_on_a_road_without_forks_and_can_be_taken_back():
    planner = planner_on(Road.straight(3, WIDTH), (400, 2 * WIDTH))
    assert follow(planner, x=0, lane=1, seconds=14)[-1][0].y == pytest.approx(2 * WIDTH, abs=0.2)
    planner.goal = None
    assert follow(planner, x=0, lane=1, seconds=3)[-1][0].y == pytest.approx(0)
    with pytest.raises(InputError, match=r"goal: expected \(x, y\)"):
        planner.goal = (1, 2, 3)


@pytest.mark.parametrize(
    "name", ["faults/maps/exit.osm", "opendrive/highway_example_with_merge_and_split.xodr"]
)
def test_reaches_the_ends_of_real_maps(shared, name):
    runs = [drive_trip(trip) for trip in trips(str(shared / "data" / name), most=3)]
    assert [run["fault"] for run in runs] == [""] * 3


def test_the_command_takes_a_goal(ccssp, tmp_path):
    (tmp_path / "scene.yaml").write_text(
        "road: {lanes: 2, lane_width: 3.7, speed_limit: 30}\n"
        "ego: {x: 0, y: 0, vx: 25, vy: 0, length: 5, width: 2}\nagents: []"
    )
    for goal in (("300", "3.7"), ("300,3.7",)):
        _, decision, _ = ccssp("plan", tmp_path / "scene.yaml", "--goal", *goal, "--json")
        assert decision["turn_signal"] == "LEFT"
    code, _, error = ccssp("plan", tmp_path / "scene.yaml", "--goal", "300")
    assert (code, "expected X Y" in error) == (2, True)


def test_the_ego_is_not_handed_to_a_carriageway_that_does_not_hold_it_yet(monkeypatch):
    road = motorway()
    main = next(index for index, one in enumerate(road.carriageways) if 120 not in one.lane_of)
    monkeypatch.setattr("ccssp_planner.planning.locating.carriageway_for", lambda *_: main)
    before, (x, y) = road.graph.lanelets[120].centerline[14:16]
    vx, vy = 3 * (np.array([x, y]) - before)
    assert Planner(road).plan(Scene(0, Vehicle("ego", x, y, vx, vy, 5, 2))).status is Status.OK
