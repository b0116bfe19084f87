"""The default config in closed loop, in the situations where deployed planners go wrong."""

import itertools

import numpy as np
import pytest
from driving import PERIOD, Driver, drive
from scenes import WIDTH

from ccssp_planner.planning import Maneuver, PlannerConfig, TurnSignal
from ccssp_planner.planning.lattice.longitudinal import SPEED_TOLERANCE
from ccssp_planner.world import Road
from ccssp_planner.world.formats.scene_file import parse_road

ONE, TWO, THREE = (Road.straight(lanes) for lanes in (1, 2, 3))
DROP = parse_road(
    {
        "speed_limit": 30,
        "lanes": [
            {"width": WIDTH, "centerline": [[0, 0], [400, 0]]},
            {"width": WIDTH, "centerline": [[0, WIDTH], [3000, WIDTH]]},
        ],
    }
)


def runs(values):
    return [value for value, _ in itertools.groupby(values)]


def targets(log):
    return runs(decision.target_lane for decision in log.decisions)


def keeps_distance(driver, time, ego):
    """Once the ego is wholly in its lane, and not before."""
    if abs(ego.lateral - driver.lateral) < 0.85 and 0 < ego.station - driver.station < 20:
        driver.speed = max(driver.speed - 3 * PERIOD, min(ego.speed, driver.speed))


def seconds_astride(log):
    return PERIOD * sum(0.85 < lateral < WIDTH - 0.85 for lateral in log.laterals)


@pytest.mark.parametrize("gap", [18, 24, 30, 38])
def test_a_marginal_gap_with_noise_gives_at_most_one_reversal_in_10_s(gap):
    others = [
        Driver("slow", 60, 0, 22),
        Driver("ahead", gap, WIDTH, 26),
        Driver("behind", -gap, WIDTH, 26, keeps_distance),
    ]
    log = drive(TWO, others, seconds=20, noise=0.3, seed=gap)
    going = [d.turn_signal is TurnSignal.LEFT or d.target_lane == 1 for d in log.decisions]
    flips = np.flatnonzero(np.diff(going))[1:] * PERIOD  # the first is the decision to go
    assert not log.collided
    assert (np.diff(flips) >= 10 - 1e-6).all()


def test_a_change_on_an_empty_road_finishes_and_crosses_one_lane_only():
    log = drive(THREE, lane=2, seconds=12, config=PlannerConfig(preferred_lane=1))
    assert targets(log) == [2, 1]
    assert log.laterals[-1] == pytest.approx(WIDTH)


def test_the_signal_leads_the_move_and_clears_after_it():
    log = drive(TWO, [Driver("slow", 90, 0, 20)], seconds=12)
    signals = [decision.turn_signal for decision in log.decisions]
    moves = next(i for i, decision in enumerate(log.decisions) if decision.target_lane == 1)
    clears = len(signals) - signals[::-1].index(TurnSignal.LEFT)
    assert (moves - signals.index(TurnSignal.LEFT)) * PERIOD >= 1 - 1e-6
    assert runs(signals)[-2:] == [TurnSignal.LEFT, TurnSignal.OFF]
    assert log.laterals[clears] > WIDTH - 0.85


def test_overtakes_and_returns_to_the_preferred_lane():
    log = drive(
        TWO, [slow := Driver("slow", 90, 0, 20)], seconds=30, config=PlannerConfig(preferred_lane=0)
    )
    assert (targets(log), log.collided) == ([0, 1, 0], False)
    assert log.stations[-1] > slow.station + 50


@pytest.mark.parametrize("progress", [0.3, 1.2, 2.2])
def test_finishes_or_aborts_when_the_target_lane_is_blocked_mid_change(progress):
    def appear(driver, time, ego):
        if ego.lateral > progress and driver.station > ego.station + 500:
            driver.station, driver.speed = ego.station + 45, ego.speed - 12

    log = drive(
        TWO, [Driver("slow", 100, 0, 20), Driver("blocker", 5000, WIDTH, 20, appear)], seconds=11
    )
    assert not log.collided
    assert 0 <= seconds_astride(log) < 5
    assert targets(log) in ([0, 1], [0, 1, 0])


@pytest.mark.parametrize("distance", [12, 20, 40])
def test_passes_a_stopped_car_from_rest(distance):
    log = drive(TWO, [Driver("stopped", distance, 0, 0)], speed=0, seconds=18)
    assert not log.collided
    assert log.stations[-1] > distance + 10


@pytest.mark.parametrize("spacing", [14, 35, 60])
def test_merges_or_stops_before_a_lane_drop(spacing):
    stream = [Driver(str(i), spacing * i, WIDTH, 24) for i in range(-700 // spacing, 8)]
    log = drive(DROP, stream, seconds=28)
    assert not log.collided
    assert all(s < 397.5 or d > WIDTH - 1 for s, d in zip(log.stations, log.laterals, strict=True))
    assert spacing < 60 or log.stations[-1] > 450


@pytest.mark.parametrize(("station", "speed"), [(389.6, 0.8), (340, 10)])
def test_keeps_the_room_to_pull_out_while_it_waits_at_a_lanes_end(station, speed):
    queue = [Driver(str(i), 330 + 8 * i, WIDTH, 3) for i in range(-1, 11)]
    log = drive(DROP, queue, station=station, speed=speed, seconds=40)
    assert not log.collided
    assert max(s for s, d in zip(log.stations, log.laterals, strict=True) if d == 0) < 391
    assert log.stations[-1] > 410


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize(("slower", "rate"), list(itertools.product([4, 10, 18], [0.5, 1, 2])))
@pytest.mark.parametrize("spare", [3, 12])
def test_avoids_a_cut_in_that_full_braking_would_avoid(side, slower, rate, spare):
    """`spare` is the gap left by braking fully from the moment that the cut-in starts."""
    gap = 5 + slower**2 / 12 + spare
    cutter = Driver(
        "cutter",
        gap,
        WIDTH * (1 - side),
        28 - slower,
        goal=WIDTH * side,
        lateral_rate=rate,
        lateral_speed=rate * (2 * side - 1),
    )
    assert not drive(TWO, [cutter], lane=side, speed=28, seconds=7).collided


@pytest.mark.parametrize("deceleration", [3, 6])
def test_stops_in_a_jam_from_33_m_s_and_moves_off_again(deceleration):
    def jam(driver, time, ego):
        change = -deceleration if 2 < time < 22 else 1.5 * (time > 22)
        driver.speed = max(driver.speed + change * PERIOD, 0)

    log = drive(
        Road.straight(1, speed_limit=36), [Driver("leader", 50, 0, 33, jam)], speed=33, seconds=32
    )
    assert not log.collided
    assert min(log.speeds) < 0.05
    assert log.speeds[-1] > 8


def test_stops_for_a_standing_queue_without_full_braking():
    log = drive(
        Road.straight(1, speed_limit=36), [Driver("queue", 450, 0, 0)], speed=33, seconds=32
    )
    assert 450 - 5 - log.stations[-1] == pytest.approx(8, abs=4)
    assert Maneuver.BRAKE not in {decision.maneuver for decision in log.decisions}


def test_waits_for_a_fast_car_in_the_target_lane():
    log = drive(
        TWO, [Driver("slow", 70, 0, 20), fast := Driver("fast", -60, WIDTH, 36)], seconds=20
    )
    moves = next(i for i, decision in enumerate(log.decisions) if decision.target_lane == 1)
    assert -60 + fast.speed * moves * PERIOD > log.stations[moves] - 5
    assert not log.collided


@pytest.mark.parametrize("speed", [5, 15, 27])
@pytest.mark.parametrize(("spare", "per_speed"), [(8, 1), (50, 2)], ids=["close", "far"])
def test_settles_near_the_set_headway_without_hunting(speed, spare, per_speed):
    leader = Driver("leader", 5 + spare + per_speed * speed, 0, speed)
    log = drive(ONE, [leader], speed=speed, seconds=50)
    wanted = 7 + 1.1 * speed
    assert 0.75 * wanted < leader.station - log.stations[-1] - 5 < 1.25 * wanted
    assert np.ptp(log.speeds[-150:]) < 0.6


def test_does_not_drop_back_onto_a_follower_to_open_a_short_gap():
    others = [Driver("leader", 16, 0, 12), Driver("follower", -14, 0, 12)]
    log = drive(ONE, others, speed=12, seconds=10)
    assert not log.collided
    assert others[0].station - log.stations[-1] - 5 > 10.9


def test_a_close_follower_does_not_delay_braking_for_the_leader():
    def stop(driver, time, ego):
        driver.speed = max(driver.speed - 6 * PERIOD * (time > 1), 0)

    def tailgate(driver, time, ego):
        driver.station, driver.speed = ego.station - 10, ego.speed

    others = [Driver("leader", 40, 0, 28, stop), Driver("follower", -10, 0, 28, tailgate)]
    log = drive(ONE, others, speed=28, seconds=10)
    assert others[0].station - max(log.stations) - 5 > 2


def test_goes_from_rest_to_36_m_s_and_holds_it():
    log = drive(Road.straight(speed_limit=36), speed=0, seconds=32)
    assert runs(decision.maneuver for decision in log.decisions) == [
        Maneuver.SPEED_UP,
        Maneuver.MAINTAIN,
    ]
    assert log.speeds[-1] == pytest.approx(36, abs=0.01)


@pytest.mark.parametrize(("speed", "desired"), [(30, 26), (30, 12), (30, 0), (45, 30)])
def test_comes_down_to_a_lower_desired_speed_gently(speed, desired):
    seconds = (speed - desired) / 1.5 + 2
    log = drive(ONE, speed=speed, seconds=seconds, config=PlannerConfig(desired_speed=desired))
    assert min(decision.acceleration for decision in log.decisions) >= -1.5 - SPEED_TOLERANCE
    assert log.speeds[-1] == pytest.approx(desired, abs=0.25)
