"""The study's four grids of cases, and seeded samples of them."""

import itertools
import zlib
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.bench.r157.cars import GRAVITY
from ccssp_planner.bench.r157.scenarios import BrakingLeads, Cases, CutIns, CutOuts

KM_PER_HOUR = 1 / 3.6  # [m/s]
HEADWAY = 2.0  # [s] at which everyone starts behind a lead


def low_speed_cut_ins() -> CutIns:
    return _cut_ins(range(20, 61, 10), range(10, 60, 10), gaps=range(1, 60))


def high_speed_cut_ins() -> CutIns:
    return _cut_ins(range(70, 131, 20), range(10, 101, 30), gaps=range(1, 120, 2))


def braking_leads() -> BrakingLeads:
    speed_kmh, percent_of_g = _combinations(range(12, 129, 2), range(5, 96, 5))
    speed = speed_kmh * KM_PER_HOUR
    return BrakingLeads(
        ego_speed=speed, gap=HEADWAY * speed, deceleration=percent_of_g / 100 * GRAVITY
    )


def cut_outs() -> CutOuts:
    speed_kmh, stopped_car_gap, lateral_speed = _combinations(
        range(10, 131, 10), range(2, 148, 5), np.arange(1, 30, 2) / 10
    )
    speed = speed_kmh * KM_PER_HOUR
    return CutOuts(
        ego_speed=speed,
        gap=HEADWAY * speed,
        stopped_car_gap=stopped_car_gap,
        lateral_speed=lateral_speed,
    )


GRIDS: dict[str, Callable[[], Cases]] = {
    "cut-in-low": low_speed_cut_ins,
    "cut-in-high": high_speed_cut_ins,
    "braking": braking_leads,
    "cut-out": cut_outs,
}


def sample(grid: str, count: int | None, seed: int) -> Indices:
    """That many cases, or all for None. With one seed, a larger sample holds every smaller one."""
    random = np.random.default_rng([seed, zlib.crc32(grid.encode())])
    shuffled = random.permutation(len(GRIDS[grid]().gap))
    return np.sort(shuffled[:count]).astype(np.int32)


def _cut_ins(ego_kmh: Sequence[int], other_kmh: Sequence[int], gaps: Sequence[int]) -> CutIns:
    ego, other, gap, lateral_speed = _combinations(ego_kmh, other_kmh, gaps, np.arange(18) / 10)
    slower = other < ego
    return CutIns(
        ego_speed=ego[slower] * KM_PER_HOUR,
        other_speed=other[slower] * KM_PER_HOUR,
        gap=gap[slower],
        lateral_speed=lateral_speed[slower],
    )


def _combinations(*axes: Iterable[float]) -> Floats:
    """[axis, case]"""
    return np.array(list(itertools.product(*axes)), dtype=float).T.copy()
