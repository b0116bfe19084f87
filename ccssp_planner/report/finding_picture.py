"""A finding from above, with the road made straight, and the ego's speed and risk."""

import io

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from ccssp_planner.judges.boxes import Boxes
from ccssp_planner.judges.drive import Drive

EGO, THING, CULPRIT, PLAN = "#1673c5", "#555555", "#d1341f", "#13924f"
EARLIER = (2.0, 1.0)  # [s] before the fault, at which everything is also drawn
PLAN_AHEAD = np.linspace(0, 3, 31)  # [s]
NEAR = 90.0  # [m] within which things are kept in the picture
VERGE = 4.0  # [m] drawn beside the road


def finding_picture(drive: Drive, time: float, culprit: str) -> bytes:
    """A PNG."""
    cycle = min(round(time / drive.period), len(drive.cycles) - 1)
    figure = Figure(figsize=(10, 3.5), dpi=96, layout="constrained")
    axes = figure.subplot_mosaic(
        [["road", "road"], ["speed", "risk"]], gridspec_kw={"height_ratios": [1.5, 1]}
    )
    _draw_scene(axes["road"], drive, cycle, culprit)
    times = np.arange(len(drive.cycles)) * drive.period
    axes["speed"].plot(times, np.abs(drive.ego.velocity), color=EGO)
    axes["speed"].set(ylabel="speed [m/s]", ylim=(-1, np.abs(drive.ego.velocity).max() + 3))
    risks = np.array([max(one.risk, 1e-9) for one in drive.cycles])
    is_ok = np.array([one.is_ok for one in drive.cycles])
    for shown, colour, label in ((is_ok, PLAN, "OK"), (~is_ok, CULPRIT, "not OK")):
        axes["risk"].semilogy(times[shown], risks[shown], ".", color=colour, label=label, ms=4)
    axes["risk"].set(ylabel="risk", ylim=(3e-10, 3))
    axes["risk"].legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=8)
    for name in ("speed", "risk"):
        axes[name].axvline(cycle * drive.period, color="black", lw=0.8)
        axes[name].set_xlabel("time [s]")
    figure.savefig(picture := io.BytesIO(), format="png")
    return picture.getvalue()


def _draw_scene(axes: Axes, drive: Drive, cycle: int, culprit: str) -> None:
    ground, own = drive.ground, drive.own
    moments = sorted({max(cycle - drive.steps(seconds), 0) for seconds in EARLIER} | {cycle})
    others = drive.others.s[cycle]
    shown = [own.s[moments[0]], own.s[cycle] + 25, *others[np.abs(others - own.s[cycle]) < NEAR]]
    middle, half = (min(shown) + max(shown)) / 2, max(np.ptp(shown) / 2 + 14, 45.0)
    s = np.linspace(middle - half, middle + half, 200)
    here = ground.sample(s)
    axes.fill_between(s, ground.right[here], ground.left[here], color="#e6e6e6", lw=0)
    for lane, (centre, width) in enumerate(zip(ground.centres, ground.widths, strict=True)):
        for side, sign in enumerate((1, -1)):
            line = (centre + sign * width / 2)[here]
            has_next = 0 <= lane + sign < len(ground.centres)
            is_open = ground.may_leave[lane, here, side] & has_next
            axes.plot(s, np.where(is_open, np.nan, line), color="#333333", lw=1)
            if sign > 0:
                axes.plot(s, np.where(is_open, line, np.nan), color="#888888", lw=1, dashes=(6, 6))
    for moment in moments:
        opacity = 0.9 if moment == cycle else 0.2
        _draw_box(axes, drive, drive.ego.at(moment), EGO, opacity)
        for index, name in enumerate(drive.names):
            box, colour = drive.things.at((moment, index)), CULPRIT if name == culprit else THING
            _draw_box(axes, drive, box, colour, opacity, name if moment == cycle else "")
    axes.plot(own.s, own.d, color=EGO, lw=1, ls=":")
    if drive.cycles[cycle].plan:
        axes.plot(*ground.locate(drive.planned(cycle, PLAN_AHEAD).position), color=PLAN, lw=1.8)
    right, left = np.nanmin(ground.right[here]), np.nanmax(ground.left[here])
    at_issue = [drive.others.d[cycle, i] for i, name in enumerate(drive.names) if name == culprit]
    low, high = np.nanmin([right, *at_issue]), np.nanmax([left, *at_issue])
    axes.set(xlim=(s[0], s[-1]), ylim=(low - VERGE, high + VERGE), ylabel="across [m]")
    axes.set_xlabel(f"along the road [m], at {cycle * drive.period:.1f} s")


def _draw_box(
    axes: Axes, drive: Drive, box: Boxes, colour: str, opacity: float, label: str = ""
) -> None:
    if np.isnan(box.length):
        return
    s, d = drive.ground.locate(box.corners())
    axes.add_patch(Polygon(np.column_stack([s, d]), color=colour, alpha=opacity, zorder=3))
    if label:
        words = f"{label}, {abs(box.velocity):.0f} m/s"
        text = axes.text(s.mean(), d.min() - 0.4, words, ha="center", va="top", color=colour)
        text.set(fontsize=8, clip_on=True, zorder=4)
        text.set_parse_math(False)
        text.set_bbox({"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1})
