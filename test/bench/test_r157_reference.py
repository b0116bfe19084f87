"""The grids and the reference drivers, against an independent implementation of the same study."""

import functools

import numpy as np
import pytest

from ccssp_planner.bench.r157 import grids
from ccssp_planner.bench.r157.comparison import REFERENCE_DRIVERS, at_own_gaps, at_the_same_gap
from ccssp_planner.bench.r157.reference_run import reference_crashes
from ccssp_planner.bench.r157.scenarios import CutIns, subset

HALF_A_POINT = 0.005


@functools.cache
def counted_cases(grid):
    cases = grids.GRIDS[grid]()
    return subset(cases, np.flatnonzero(~cases.lead_hits)) if grid == "cut-out" else cases


def cut_ins(gaps, lateral_speed):
    """At 12 m/s more than the other car."""
    same = np.ones(len(gaps))
    return CutIns(20 * same, 8 * same, np.array(gaps), lateral_speed * same)


@pytest.mark.parametrize(
    ("grid", "run", "cases", "expected"),
    [
        (
            "cut-in-low",
            at_the_same_gap,
            15930,
            {"rss": 881, "fsm": 904, "ttc_rule": 2243, "cc": 3730},
        ),
        (
            "cut-in-high",
            at_the_same_gap,
            14040,
            {"rss": 1497, "fsm": 1658, "ttc_rule": 2874, "cc": 3551},
        ),
        ("braking", at_own_gaps, 1121, {"rss": 21, "fsm": 3, "cc": 0}),
        ("braking", at_the_same_gap, 1121, {"rss": 12, "fsm": 120, "cc": 0}),
        ("cut-out", at_own_gaps, 4255, {"rss": 91, "fsm": 53, "cc": 63}),
        ("cut-out", at_the_same_gap, 4255, {"rss": 81, "fsm": 204, "cc": 63}),
    ],
)
def test_crash_shares_are_within_half_a_point_of_the_known_ones(grid, run, cases, expected):
    crashes = run(counted_cases(grid))
    assert set(crashes) == {"rss_ideal", *expected}
    for driver, count in expected.items():
        assert len(crashes[driver]) == cases
        assert crashes[driver].mean() == pytest.approx(count / cases, abs=HALF_A_POINT), driver


def test_ideal_brakes_save_rss_in_a_near_cut_in():
    cases = cut_ins([5.0, 40.0], lateral_speed=1.5)
    assert reference_crashes(REFERENCE_DRIVERS["rss_ideal"], cases).tolist() == [False, False]
    assert reference_crashes(REFERENCE_DRIVERS["rss"], cases).tolist() == [True, False]


def test_a_cut_in_is_at_its_stated_gap_and_lateral_speed_after_the_lead_in():
    car = cut_ins([30.0], lateral_speed=0.9).at(6).threat
    ego_x = 20.0 * 0.6
    assert (car.x - ego_x - 4.3, car.y, car.lateral_speed) == pytest.approx((30.0, 3.5, -0.9))


def test_the_rule_demands_avoidance_above_its_time_to_collision():
    # Intrusion takes 1 s, or 12 m, and the bound is 12 / 12 + 0.35 s, or 16.2 m.
    assert cut_ins([28.1, 28.3], lateral_speed=1.1).must_be_avoided.tolist() == [False, True]
    assert not cut_ins([100.0], lateral_speed=0.0).must_be_avoided.any()


def test_a_sample_follows_from_its_seed_and_holds_every_smaller_one():
    sample = set(grids.sample("braking", 20, seed=1))
    assert len(sample) == 20
    assert sample < set(grids.sample("braking", 40, seed=1))
    assert sample != set(grids.sample("braking", 20, seed=2))
    assert grids.sample("braking", None, seed=1).tolist() == list(range(1121))
