"""Speed against risk, for several settings of the planner."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, PercentFormatter


def save_sweep_plot(points: Mapping[str, Mapping[str, Any]], path: Path) -> None:
    figure = Figure(figsize=(10, 4.4), dpi=110, layout="constrained")
    speed, crashes = figure.subplots(1, 2, width_ratios=(3, 2))
    swept = [point for name, point in points.items() if name.startswith("Δ")]
    speed.plot([p["mean_risk"] for p in swept], [p["mean_speed"] for p in swept], c="C0", lw=1)
    for row, (name, point) in enumerate(points.items()):
        colour = "C0" if name.startswith("Δ") else f"C{row - len(swept) + 1}"
        if "mean_risk" in point:
            place = max(point["mean_risk"], 1e-5), point["mean_speed"]
            speed.errorbar(
                *place, point["mean_speed_error"], fmt="o", c=colour, capsize=3, elinewidth=0.8
            )
            if name.startswith("Δ"):
                speed.annotate(name, place, (6, -11), textcoords="offset points", size=8, c=colour)
        else:
            speed.axhline(point["mean_speed"], c=colour, ls="--", lw=1)
        crashes.plot(point["collisions_interval"], [row, row], c=colour, clip_on=False)
        crashes.plot(point["collisions"] / point["episodes"], row, "o", c=colour, clip_on=False)
    speed.set(xscale="log", xlabel="mean published risk", ylabel="mean speed [m/s]")
    speed.xaxis.set_major_formatter(FuncFormatter(lambda risk, _: f"{100 * risk:g}%"))
    crashes.set_yticks(range(len(points)), list(points))
    crashes.set(xlim=(0, None), ylim=(len(points) - 0.5, -0.5), xlabel="episodes with a collision")
    crashes.xaxis.set_major_formatter(PercentFormatter(1.0, decimals=0))
    figure.suptitle(
        f"{swept[0]['episodes']} episodes each, with 95% intervals. Δ runs put no price on risk.",
        size=10,
    )
    figure.savefig(path)
