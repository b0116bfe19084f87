"""Crash counts and shares of a comparison, as plain data."""

from typing import Any

import numpy as np

from ccssp_planner.arrays import Flags
from ccssp_planner.bench.r157.comparison import Comparison, Crashes
from ccssp_planner.bench.r157.scenarios import Cases, CutIns, CutOuts, parameters
from ccssp_planner.sim.summary import wilson_interval


def summarise(comparison: Comparison) -> dict[str, Any]:
    """Each part of the grid that is counted apart, and the cases in which the planner crashed."""
    return {
        "parts": {
            name: _part(comparison, members) for name, members in parts(comparison.cases).items()
        },
        "planner_crashes": {
            driver: [_case(comparison.cases, index) for index in comparison.sampled[crashed]]
            for driver, crashed in comparison.planner.items()
        },
    }


def parts(cases: Cases) -> dict[str, Flags]:
    if isinstance(cases, CutOuts):
        return {"lead_clears": ~cases.lead_hits, "lead_hits": cases.lead_hits}
    everything = np.ones(len(cases.gap), dtype=np.bool_)
    if isinstance(cases, CutIns):
        return {"all": everything, "must_avoid": cases.must_be_avoided}
    return {"all": everything}


def _part(comparison: Comparison, members: Flags) -> dict[str, Any]:
    sampled = comparison.sampled
    reference = {driver: crashed[sampled] for driver, crashed in comparison.reference.items()}
    in_sample = _shares(comparison.planner | reference, members[sampled])
    for share in in_sample.values():
        crashes, cases = share["crashes"], share["cases"]
        share["interval"] = wilson_interval(crashes, cases) if cases else None
    planner = comparison.planner if len(sampled) == len(members) else {}
    return {
        "sample": in_sample,
        "full_grid": _shares(planner | comparison.reference, members),
        "full_grid_own_gap": _shares(comparison.reference_at_own_gap, members),
    }


def _shares(crashes: Crashes, members: Flags) -> dict[str, dict[str, Any]]:
    cases = int(members.sum())
    counts = {driver: int(crashed[members].sum()) for driver, crashed in crashes.items()}
    return {
        driver: {"crashes": count, "cases": cases, "share": count / cases if cases else None}
        for driver, count in counts.items()
    }


def _case(cases: Cases, index: int) -> dict[str, Any]:
    values = {name: round(float(column[index]), 3) for name, column in parameters(cases).items()}
    return values | {"parts": [name for name, members in parts(cases).items() if members[index]]}
