"""The published rate of collisions beside the observed one, by cause."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullFormatter

PUBLISHED, OBSERVED, PART = "C3", "C0", "0.4"


def save_audit_plot(
    rows: Mapping[str, Mapping[str, Any]], published: float, factor: float, title: str, path: Path
) -> None:
    """Each row has `per_hour`, which may be None, and an `interval`. Indented ones are parts."""
    figure = Figure(figsize=(8, 1.7 + 0.36 * len(rows)), dpi=110, layout="constrained")
    axes = figure.subplots()
    ends = [end for row in rows.values() for end in (*row["interval"], published) if end > 0]
    left = min(ends) / (2 * factor)
    axes.set(xscale="log", xlim=(left, max(ends) * 2 * factor), xlabel="collisions an hour")
    for place, (name, row) in enumerate(rows.items()):
        _draw(axes, place, row, left, PART if name.startswith(" ") else OBSERVED)
    axes.axvline(published, c=PUBLISHED)
    band = axes.axvspan(published / factor, published * factor, color=PUBLISHED, alpha=0.1, lw=0)
    axes.set_yticks(range(len(rows)), [name.strip() for name in rows])
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda rate, _: f"{rate:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(axis="x", alpha=0.3)
    axes.set_title(title, size=10)
    keys = {
        "published": Line2D([], [], c=PUBLISHED),
        f"within {factor:g} times that": band,
        "observed, 95% interval": Line2D([], [], c=OBSERVED, marker="o"),
        "upper bound only": Line2D([], [], c=PART, marker="<", ls=":"),
    }
    figure.legend(
        keys.values(), keys, loc="outside lower center", ncols=4, frameon=False, fontsize=9
    )
    figure.savefig(path)


def _draw(axes: Axes, place: int, row: Mapping[str, Any], left: float, colour: str) -> None:
    low, high = row["interval"]
    if row["per_hour"] is None:
        axes.plot([left, high], [place, place], c=colour, ls=":")
        axes.plot(high, place, "<", c=colour)
    else:
        axes.plot([low, high], [place, place], c=colour)
        axes.plot(row["per_hour"], place, "o", c=colour)
