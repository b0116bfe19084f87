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
    figure.supxlabel(" ", fontsize=16)  # keeps room for the legend, also in matplotlib 3.5
    figure.legend(keys.values(), keys, loc="lower center", ncol=4, frameon=False, fontsize=9)
    figure.savefig(path)


def _draw(axes: Axes, place: int, row: Mapping[str, Any], left: float, colour: str) -> None:
    low, high = row["interval"]
    if row["per_hour"] is None:
        axes.plot([left, high], [place, place], c=colour, ls=":")
        axes.plot(high, place, "<", c=colour)
    else:
        axes.plot([low, high], [place, place], c=colour)
        axes.plot(row["per_hour"], place, "o", c=colour)


def save_audit_sweep(points: Mapping[str, Mapping[str, Any]], path: Path) -> None:
    """Collisions against speed, for several settings of the planner."""
    figure = Figure(figsize=(8, 4.6), dpi=110, layout="constrained")
    axes, others = figure.subplots(), 0
    for name, point in points.items():
        is_bound = name.startswith("Δ")
        others += not is_bound
        colour, speed = OBSERVED if is_bound else f"C{others}", point["mean_speed"]
        rate, (low, high) = point["observed_per_hour"], point["observed_interval"]
        if rate is not None:
            axes.plot([speed, speed], [low, high], c=colour, lw=1)
        marker, label = "v" if rate is None else "o", None if is_bound else name
        axes.plot(speed, rate or high, marker, c=colour, label=label)
        if point["published_per_hour"]:
            axes.plot(speed, point["published_per_hour"], "x", c=colour)
        if is_bound:
            axes.annotate(
                name, (speed, rate or high), (7, -3), textcoords="offset points", c=colour, size=9
            )
    for marker, meaning in (
        ("o", "observed, 95% interval"),
        ("v", "upper bound only"),
        ("x", "published"),
    ):
        axes.plot([], [], marker, c=PART, label=meaning)
    axes.set(yscale="log", xlabel="mean speed [m/s]", ylabel="collisions an hour")
    axes.margins(x=0.15)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda rate, _: f"{rate:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)
    axes.legend(fontsize=9)
    figure.savefig(path)
