"""How close randomised rounding comes to the optimum."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

Z_99 = 2.576  # standard errors in a two-sided 99% interval


def save_rounding_plot(rows: Sequence[dict[str, Any]], title: str, path: Path) -> None:
    figure = Figure(figsize=(9, 4), dpi=110, layout="constrained")
    axes = figure.subplots()
    labels = []
    for place, row in enumerate(rows):
        ratios = np.array(row["rounding_ratios"])
        unsolved = row["methods"]["rounding"]["bound"] is None
        outcome = "LP timed out" if unsolved else f"{len(ratios)} feasible"
        labels.append(f"h = {row['horizon']}\nΔ = {row['risk_bound']:.0%}\n{outcome}")
        if len(ratios):
            axes.plot(place + np.linspace(-0.2, 0.2, len(ratios)), ratios, ".", c="0.7", ms=3)
            error = Z_99 * ratios.std(ddof=int(len(ratios) > 1)) / np.sqrt(len(ratios))
            axes.errorbar(place, ratios.mean(), error, fmt="o", c="C0", capsize=6, ms=4)
    axes.axhline(1.0, c="0.3", lw=0.8, ls="--")
    axes.set_xticks(range(len(rows)), labels, fontsize=9)
    axes.set(xlim=(-0.5, len(rows) - 0.5), ylabel="bound on the optimum ÷ rounded cost")
    axes.set_title(f"{title}: 100 roundings each, their mean and its 99% interval")
    figure.savefig(path)
