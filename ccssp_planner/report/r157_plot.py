"""Who crashes where: a row for each grid of cases, and a column for each driver."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from ccssp_planner.arrays import Flags, Floats, Indices

PANEL_SIZE = 2.0  # [inch]
SHADES = LinearSegmentedColormap.from_list("crashes", ["#e8eff5", "#f6a35c", "#c4281c", "#5c0a0a"])
SHARES = PowerNorm(0.7, vmin=0.0, vmax=1.0)  # one crash among a cell's 15 cases must show
CRASH: dict[str, Any] = {"marker": "X", "color": "#c4281c", "markersize": 7, "linestyle": ""}
NO_CRASH: dict[str, Any] = {"marker": "o", "color": "#6b8aa6", "markersize": 3, "linestyle": ""}


class Axis(NamedTuple):
    label: str
    values: Floats  # [case]


class Runs(NamedTuple):
    """One driver's, in one grid."""

    cases: Indices
    crashed: Flags  # in each of those
    is_sample: bool = False


class Row(NamedTuple):
    title: str
    x: Axis
    y: Axis
    runs: Mapping[str, Runs]  # by driver


def save_r157_plot(rows: Sequence[Row], drivers: Sequence[str], path: Path) -> None:
    size = PANEL_SIZE * len(drivers), (PANEL_SIZE + 0.3) * len(rows) + 1.0
    figure = Figure(figsize=size, dpi=100, layout="constrained")
    panels = figure.subplots(len(rows), len(drivers), sharex="row", sharey="row", squeeze=False)
    for row, row_panels in zip(rows, panels, strict=True):
        for driver, panel in zip(drivers, row_panels, strict=True):
            if driver in row.runs:
                _draw(panel, row, driver)
            else:
                panel.set_axis_off()
        row_panels[0].set_ylabel(f"{row.title}\n{row.y.label}")
    figure.colorbar(
        ScalarMappable(SHARES, SHADES),
        ax=panels,
        label="crashes among a cell's cases",
        format=PercentFormatter(1.0),
        fraction=0.012,
        pad=0.01,
        aspect=10 * len(rows),
    )
    if any(runs.is_sample for row in rows for runs in row.runs.values()):
        marks = [Line2D([], [], **CRASH), Line2D([], [], **NO_CRASH)]
        figure.legend(marks, ["sampled: crash", "no crash"], loc="upper right", ncol=2)
    figure.suptitle(
        "Who crashes where\nIdeal brakes act at once; the others after 0.75 s (TTC rule: 0.35 s)"
    )
    figure.savefig(path)


def _draw(panel: Axes, row: Row, driver: str) -> None:
    cases, crashed, is_sample = row.runs[driver]
    x, y = row.x.values[cases], row.y.values[cases]
    edges = [_cell_edges(row.x.values), _cell_edges(row.y.values)]
    if is_sample:
        # Unclipped and empty, a series would count as a point in the figure's corner.
        panel.plot(x[~crashed], y[~crashed], **NO_CRASH, clip_on=False, in_layout=False)
        panel.plot(x[crashed], y[crashed], **CRASH, clip_on=False, in_layout=False)
        result = f"{crashed.sum()} of {len(crashed)}"
    else:
        runs, x_edges, y_edges = np.histogram2d(x, y, edges)
        crashes, _, _ = np.histogram2d(x[crashed], y[crashed], edges)
        shares = crashes / np.where(runs > 0, runs, np.nan)
        panel.pcolormesh(x_edges, y_edges, shares.T, cmap=SHADES, norm=SHARES)
        result = f"{crashed.mean():.1%}"
    panel.set_title(f"{driver}: {result}", size=10)
    panel.set_xlabel(row.x.label)


def _cell_edges(values: Floats) -> Floats:
    """Half-way between the values, which are evenly spaced."""
    centres = np.unique(values)
    half = np.diff(centres).mean() / 2
    return np.append(centres - half, centres.max() + half)
