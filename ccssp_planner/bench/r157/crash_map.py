"""Lays each grid out on two of its axes, for the map of who crashes where."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ccssp_planner.bench.r157.comparison import LABELS, Comparison
from ccssp_planner.bench.r157.grids import KM_PER_HOUR
from ccssp_planner.bench.r157.scenarios import CutIns, CutOuts
from ccssp_planner.report.r157_plot import Axis, Row, Runs, save_r157_plot


def save_crash_map(comparisons: Sequence[Comparison], path: Path) -> None:
    save_r157_plot([_row(comparison) for comparison in comparisons], list(LABELS.values()), path)


def _row(comparison: Comparison) -> Row:
    cases, title = comparison.cases, comparison.grid
    shown = np.ones(len(cases.gap), dtype=np.bool_)
    speed = Axis("speed [km/h]", cases.ego_speed / KM_PER_HOUR)
    if isinstance(cases, CutIns):
        x, y = Axis("gap [m]", cases.gap), Axis("lateral speed [m/s]", cases.lateral_speed)
    elif isinstance(cases, CutOuts):
        x, y = speed, Axis("lead to stopped car [m]", cases.stopped_car_gap)
        shown, title = ~cases.lead_hits, f"{title}, lead clears"
    else:
        x, y = speed, Axis("lead's deceleration [m/s²]", cases.deceleration)
    runs = {
        LABELS[driver]: Runs(np.flatnonzero(shown).astype(np.int32), crashed[shown])
        for driver, crashed in comparison.reference.items()
    }
    sampled = comparison.sampled
    for driver, crashed in comparison.planner.items():
        runs[LABELS[driver]] = Runs(
            sampled[shown[sampled]], crashed[shown[sampled]], is_sample=len(sampled) < len(shown)
        )
    return Row(title, x, y, runs)
