"""The lanes from above, as the planner has understood them, with any traffic on them."""

import itertools
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ccssp_planner.arrays import Flags, Floats
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.reference_line import ReferenceLine
from ccssp_planner.world.stretches import Stretch

ENDLESS = 100.0  # [m] of a road without ends that is drawn, at least
SLENDER = 8.0  # a picture longer than this many times its height is stretched, to show the lanes
MOST_ARROWS = 300
COLOURS = ("C0", "C2", "C4", "C9", "C8", "C6")
LINES = {True: ("0.35", (0, (4, 4)), "may be crossed"), False: ("black", "-", "edge, or solid")}

Places = Sequence[tuple[float, float]]


def save_lanes_plot(
    title: str, carriageways: Sequence[Carriageway], ego: Places, traffic: Places, path: Path
) -> None:
    figure = Figure(figsize=(11, 6.5), dpi=130, layout="constrained")
    axes, xs = figure.subplots(), [x for x, _ in (*ego, *traffic)]
    reach = min(xs, default=0.0) - 10, max(xs, default=0.0) + 10
    areas, colours, arrows = [], [], []
    lines: dict[bool, list[Floats]] = {True: [], False: []}
    for number, way in enumerate(carriageways):
        for stretch in way.stretches:
            centre, left, right = _outline(stretch, reach if way.endless else None)
            areas.append(np.vstack([left, right[::-1]]))
            colours.append(COLOURS[number % len(COLOURS)])
            middle = (len(centre) - 1) // 2
            arrows.append([*centre[middle], *(centre[middle + 1] - centre[middle])])
            station = way.line.project(centre)[0]
            for side, edge, may in zip((1, -1), (left, right), stretch.may_change, strict=True):
                has_neighbour = way.has_lane(np.full(len(station), stretch.lane + side), station)
                for is_open, run in _runs(edge, has_neighbour & may):
                    if side == 1 or not is_open:  # dashes that are drawn twice look solid
                        lines[is_open].append(run)
    axes.add_collection(PolyCollection(areas, facecolors=colours, alpha=0.25, linewidths=0))
    handles = []
    for is_open, (colour, style, label) in LINES.items():
        if lines[is_open]:
            drawn = LineCollection(
                lines[is_open], colors=colour, linestyles=[style], linewidths=0.6
            )
            axes.add_collection(drawn)
            handles.append(Line2D([], [], c=colour, ls=style, lw=0.8, label=label))
    for places, colour, size, label in ((traffic, "C1", 1.5, "traffic"), (ego, "C3", 5, "ego")):
        if places:
            handles += axes.plot(*zip(*places, strict=True), ".", c=colour, ms=size, label=label)
    axes.autoscale_view()
    _add_arrows(axes, np.array(arrows[:: len(arrows) // MOST_ARROWS + 1]).reshape(-1, 4))
    is_stretched = axes.dataLim.width > SLENDER * axes.dataLim.height
    is_stretched |= axes.dataLim.height > SLENDER * axes.dataLim.width
    if not is_stretched:
        axes.set_aspect("equal", adjustable="datalim")
    axes.set(xlabel="x [m]", ylabel="y [m]")
    axes.set_title(title + (" (axes not to one scale)" if is_stretched else ""), parse_math=False)
    if handles:
        figure.supxlabel(" ", fontsize=16)  # keeps room for the legend, also in matplotlib 3.5
        figure.legend(handles=handles, loc="lower center", ncol=4, frameon=False)
    figure.savefig(path)


def _outline(stretch: Stretch, reach: tuple[float, float] | None) -> list[Floats]:
    """Its centre, left edge and right edge. An endless lane runs along x, over that `reach`."""
    line = ReferenceLine(stretch.centerline)
    stations = np.append(line.stations[:-1:2], line.stations[-1])
    if reach:
        stations = np.linspace(reach[0], max(reach[1], reach[0] + ENDLESS), 5)
    return [line.point(stations, np.array(side * stretch.width / 2)) for side in (0, 1, -1)]


def _runs(edge: Floats, is_open: Flags) -> list[tuple[bool, Floats]]:
    """The line, cut where it turns from one kind to the other."""
    cuts = [0, *(np.flatnonzero(np.diff(is_open)) + 1).tolist(), len(edge)]
    return [(bool(is_open[a]), edge[a : b + 1]) for a, b in itertools.pairwise(cuts)]


def _add_arrows(axes: Axes, arrows: Floats) -> None:
    """Each row is a place, and the direction of travel there."""
    for x, y, dx, dy in arrows.tolist():
        head = {"arrowstyle": "-|>", "color": "0.2", "shrinkA": 0, "shrinkB": 0, "lw": 0}
        axes.annotate("", (x + dx / 10, y + dy / 10), (x, y), arrowprops=head)
