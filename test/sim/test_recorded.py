import numpy as np
import pytest
from track_files import LANE, LINES, write_tracks

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.sim.car import Control
from ccssp_planner.sim.contact import place
from ccssp_planner.sim.mistakes.drivers import Drivers
from ccssp_planner.sim.mistakes.kinds import Mistake, Mistakes
from ccssp_planner.sim.simulator import Seat, Setup, start

SEAT = (0, 0, 20, 5)
OPTIONS = "--lane-lines", "0,12,24", "--workers", 1, "--json"


@pytest.fixture
def drive(tmp_path):
    """Drives the first vehicle's seat by a script, and returns everyone's places at each step."""

    def run(vehicles, speed=lambda t: 20, mistake=None, signal=0, seconds=12, **mistakes):
        file = write_tracks(tmp_path / "tracks.csv", vehicles, seconds)
        setup = Setup(simulator="recorded", scene=str(file), seat=Seat(0, 0.0, LINES))
        simulator = start(setup)
        road = simulator.road.carriageways[0]
        drivers, log = Drivers(Mistakes(**mistakes), road, 0.2, 0), []
        log.append(place(simulator.observe(), road))
        if mistake:
            drivers.intervene(mistake._replace(driver=log[0].ids[1]), log[0])
        while not simulator.over:
            simulator.step(Control(speed(log[-1].time), 0), drivers.overrides(log[-1], signal))
            log.append(place(simulator.observe(), road))
        assert not simulator.collided
        return log

    return run


def test_those_behind_brake_for_the_ego_and_the_others_replay(drive):
    others = [(-25, 0, 20, 7), (-50, 0, 20, 7), (-25, 1, 20, 7), (30, 0, 20, 7)]
    last = drive([SEAT, *others], speed=lambda t: max(20 - 4 * t, 0))[-1]
    assert last.speed.tolist() == pytest.approx([0, 0, 0, 20, 20], abs=0.1)
    assert -np.diff(last.station[:3]) == pytest.approx([7, 8], abs=0.5)
    assert last.station[3:] == pytest.approx([215, 270])


def test_a_recorded_lane_change_waits_for_an_ego_that_is_now_alongside(drive):
    merges_behind = (-20, lambda t: np.clip(1 - (t - 5) / 4, 0, 1), 20, 7)
    last = drive([SEAT, merges_behind], speed=lambda t: 16 if t < 5.2 else 20)[-1]
    assert last.lateral[1] > 2


def test_a_braking_driver_sheds_its_share_and_drives_on(drive):
    log = drive([SEAT, (100, 1, 20, 7)], mistake=Mistake("braking", "", braking=5, shed=0.5))
    speeds = np.array([one.speed[1] for one in log])
    assert (np.diff(speeds).min() / 0.2, speeds.min(), speeds[-1]) == pytest.approx((-5, 10, 20))


@pytest.mark.parametrize(
    ("ahead", "crossing", "end"), [(40, 1.2, 0), (40, 0, LANE), (2, 1.2, LANE)]
)
def test_a_drifter_cuts_in_or_returns_but_never_into_a_car_alongside(drive, ahead, crossing, end):
    drift = Mistake(
        "drift", "", side=-1, drift=0.8, drift_speed=0.4, lingers=1, crossing_speed=crossing
    )
    log = drive([SEAT, (ahead, 1, 20, 7)], mistake=drift)
    assert log[13].lateral[1] == pytest.approx(LANE - 0.8, abs=0.06)
    assert log[-1].lateral[1] == pytest.approx(end, abs=0.06)


@pytest.mark.parametrize(("ahead", "lane"), [(20, 0), (40, 1), (3, 1)])
def test_only_a_short_gap_is_taken_by_that_mistake(drive, ahead, lane):
    assert drive([SEAT, (ahead, 1, 20, 7)], short_gap=10_000)[-1].lane[1] == lane


@pytest.mark.parametrize(("speed", "moves"), [(1, True), (8, False)])
def test_only_a_queueing_driver_pulls_out(drive, speed, moves):
    log = drive([SEAT, (60, 1, speed, 7)], speed=lambda t: 0, pull_out=10_000)
    assert any(one.lane[1] == 0 for one in log) == moves


@pytest.mark.parametrize(
    ("share", "signal", "yields"), [(1, 1, True), (1, 0, False), (0, 1, False)]
)
def test_a_share_of_drivers_give_way_to_a_signal(drive, share, signal, yields):
    last = drive([SEAT, (-8, 1, 20, 7)], signal=signal, give_way=share)[-1]
    assert (last.around_ego().along[0] > 20) == yields


def test_mistakes_come_at_their_rate(tmp_path):
    column = [(30 * k, 1, 20, 7) for k in range(-5, 5)]
    file = write_tracks(tmp_path / "tracks.csv", [SEAT, *column], 5)
    simulator = start(Setup(simulator="recorded", scene=str(file), seat=Seat(0, 0.0, LINES)))
    road = simulator.road.carriageways[0]
    drivers, placed = Drivers(Mistakes(braking=360), road, 0.2, 0), place(simulator.observe(), road)
    for _ in range(2000):
        drivers.overrides(placed, 0)
        drivers.erring.clear()
    assert len(drivers.made) == pytest.approx(10 * 400 / 10, rel=0.15)


def test_it_repeats_by_seed_beside_the_driver_and_an_idm(ccssp, tmp_path):
    cars = [(40 * k, k % 2, 20 + k % 2, 4 + k / 4) for k in range(6)]
    file = write_tracks(tmp_path / "tracks.csv", cars, 8)
    options = file, "--seconds", 3, "--mistakes", 40, "--noise", 0.1, *OPTIONS
    three = ccssp("sim", "recorded", *options, "--episodes", 3)[1]
    again = ccssp("sim", "recorded", *options, "--episodes", 1, "--seed", 2)[1]
    assert three["runs"][2] == again["runs"][0] != three["runs"][1]
    assert three["progress"] == pytest.approx(three["km"] / three["driver"]["km"])
    assert 0.8 < three["baseline"]["progress"] < 1.01
    assert three["driver"]["progress"] == pytest.approx(1)


def test_the_ego_has_the_size_and_on_a_road_without_a_limit_the_speed_of_the_driver(tmp_path):
    file = write_tracks(tmp_path / "tracks.csv", [(0, 0, 17, 4.2)], 6)
    config = start(Setup(simulator="recorded", scene=str(file), seat=Seat(0, 0.0, LINES))).config
    assert (config.ego_length, config.desired_speed) == pytest.approx((4.2, 17))
    assert config.time_headway == PlannerConfig().time_headway


def test_a_bag_becomes_closed_loop_tests_with_its_own_car_among_the_seats(ccssp, tmp_path):
    bag = tmp_path / "drive.mcap"
    ccssp("sim", "highway-env", "--seconds", 2, "--range", 1, "--record", bag)
    result = ccssp("sim", "recorded", bag, "--seconds", 1, "--episodes", 1, "--json")[1]
    assert (result["collisions"], result["cycles"]) == (0, 6)
    assert result["driver"]["mean_speed"] > 15


def test_tracks_with_no_usable_seat_get_one_line(ccssp, tmp_path):
    file = write_tracks(tmp_path / "lorries.csv", [(0, 0, 20, 16), (0, 1, 20, 12)], 8)
    code, _, error = ccssp("sim", "recorded", file, *OPTIONS)
    assert (code, error.count("\n")) == (2, 1)
    assert "lorries.csv: no usable seat" in error


def test_it_drives_in_a_us101_scene(ccssp, shared):
    scene = shared / "data/commonroad/USA_US101-13_1_T-1.xml"
    result = ccssp("sim", "recorded", scene, "--episodes", 2, "--workers", 1, "--json")[1]
    assert (result["at_fault_collisions"], result["progress"] > 0.7) == (0, True)
