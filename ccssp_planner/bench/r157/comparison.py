"""The planner on a sample of each grid, and the reference drivers on all of it."""

import dataclasses
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Indices
from ccssp_planner.bench.r157.cars import IDEAL_BRAKES, REFERENCE_BRAKES
from ccssp_planner.bench.r157.grids import GRIDS, sample
from ccssp_planner.bench.r157.planner_run import planner_crashes
from ccssp_planner.bench.r157.reference_drivers import CC, FSM, RSS, TTC_RULE
from ccssp_planner.bench.r157.reference_run import reference_crashes
from ccssp_planner.bench.r157.scenarios import Cases, CutIns, subset
from ccssp_planner.planning import PlannerConfig
from ccssp_planner.sim.campaign import run_campaign

PLANNER_BRAKES = {"planner_ideal": IDEAL_BRAKES, "planner": REFERENCE_BRAKES}
REFERENCE_DRIVERS = {
    "rss_ideal": dataclasses.replace(RSS, brakes=IDEAL_BRAKES),
    "rss": RSS,
    "fsm": FSM,
    "ttc_rule": TTC_RULE,
    "cc": CC,
}
LABELS = {
    "planner_ideal": "planner, ideal",
    "rss_ideal": "RSS, ideal",
    "planner": "planner",
    "rss": "RSS",
    "fsm": "FSM",
    "ttc_rule": "TTC rule",
    "cc": "CC",
}

Crashes = dict[str, Flags]  # by driver: whether it crashes in each case


@dataclass(frozen=True)
class Comparison:
    """Who crashes where in one grid."""

    grid: str
    cases: Cases
    sampled: Indices  # the cases that the planner drove
    planner: Crashes  # in those
    reference: Crashes  # in all cases
    reference_at_own_gap: Crashes  # in all cases; empty for cut-ins, where the case sets the gap


class _Job(NamedTuple):
    case: Cases
    config: PlannerConfig


def compare(
    grids: Sequence[str],
    config: PlannerConfig,
    *,
    count: int | None,
    seed: int,
    workers: int | None = None,
    scheduler: str | None = None,
) -> list[Comparison]:
    """The planner drives `count` cases of each grid, or all for None."""
    cases = {grid: GRIDS[grid]() for grid in grids}
    samples = {grid: sample(grid, count, seed) for grid in grids}
    jobs = [_Job(subset(cases[grid], [one]), config) for grid in grids for one in samples[grid]]
    verdicts = iter(
        run_campaign(
            _drive, jobs, files=[config.driver_model], workers=workers, scheduler=scheduler
        )
    )
    comparisons = []
    for grid in grids:
        own = list(itertools.islice(verdicts, len(samples[grid])))
        comparisons.append(
            Comparison(
                grid=grid,
                cases=cases[grid],
                sampled=samples[grid],
                planner={name: np.array([one[name] for one in own]) for name in PLANNER_BRAKES},
                reference=at_the_same_gap(cases[grid]),
                reference_at_own_gap=at_own_gaps(cases[grid]),
            )
        )
    return comparisons


def at_the_same_gap(cases: Cases) -> Crashes:
    crashes = {name: reference_crashes(one, cases) for name, one in REFERENCE_DRIVERS.items()}
    return {name: crashed for name, crashed in crashes.items() if crashed is not None}


def at_own_gaps(cases: Cases) -> Crashes:
    """As the study has it, each driver following its lead as closely as it deems safe."""
    if isinstance(cases, CutIns):
        return {}
    crashes = {
        name: reference_crashes(one, dataclasses.replace(cases, gap=one.own_gap(cases.ego_speed)))
        for name, one in REFERENCE_DRIVERS.items()
        if one.own_gap
    }
    return {name: crashed for name, crashed in crashes.items() if crashed is not None}


def _drive(job: _Job) -> dict[str, bool]:
    return {
        name: planner_crashes(job.case, brakes, job.config)
        for name, brakes in PLANNER_BRAKES.items()
    }
