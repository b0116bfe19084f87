"""A drive as a GIF: the road from above, with forecasts and trajectory, over a timeline of risk."""

import itertools
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from PIL import Image

from ccssp_planner.arrays import Floats
from ccssp_planner.planning import Decision, Status
from ccssp_planner.planning.decision import percent
from ccssp_planner.report.names import ShortNames
from ccssp_planner.report.straightened import Box, Line, Straightened
from ccssp_planner.sim.frames import Frame
from ccssp_planner.world import Road
from ccssp_planner.world.carriageway import Carriageway

FRAME_TIME = 0.2  # [s]
VIEW = (-30.0, 100.0)  # [m] behind and ahead of the ego
DASH, DASH_PERIOD = 6.0, 24.0  # [m] of the lane markings; shorter ones would seem to run backwards
SHOWN_AHEAD = 3  # [s] of the trajectory, and steps of the plan and the forecasts
POINTS_A_SECOND = 20
MOMENTS = np.linspace(0.0, SHOWN_AHEAD, POINTS_A_SECOND * SHOWN_AHEAD + 1)
LABEL_ABOVE = 1.5  # [m] from a second's mark to its label
TRAIL = 4.0  # [s] for which the ego's way so far is drawn
LEAST_CHANCE = 0.05  # of a forecast path that is drawn
RISK_FLOOR = 1e-7  # of the logarithmic scale
PAPER, ASPHALT, INK, FAINT = "#14181f", "#2a313c", "#e8ecf1", "#8793a3"
EGO, PLAN, CAR, WATCHED, ALARM = "#3fb6ff", "#52e0a0", "#c3cad4", "#ffb547", "#ff6b6b"


def save_animation(road: Road, frames: Sequence[Frame], path: Path) -> None:
    """The road is drawn straightened, moving with the ego, and wider than to scale."""
    canvas = _Canvas(road.carriageways[0], frames)
    period = frames[1].scene.time - frames[0].scene.time if len(frames) > 1 else FRAME_TIME
    stride = max(round(FRAME_TIME / period), 1)
    images = [canvas.draw(index) for index in range(0, len(frames), stride)]
    samples = np.vstack([np.asarray(image) for image in images[:: max(len(images) // 6, 1)]])
    palette = Image.fromarray(samples).quantize(64, Image.Quantize.FASTOCTREE)
    first, *rest = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images)
    duration = round(1000 * stride * period)
    first.save(path, "GIF", save_all=True, append_images=rest, duration=duration, loop=0)


class _Canvas:
    def __init__(self, road: Carriageway, frames: Sequence[Frame]) -> None:
        self._road, self._frames, self._names = road, frames, ShortNames()
        for frame in frames:
            self._names.meet(frame.scene, frame.decision)
        figure = self._figure = Figure(figsize=(9.6, 3.6), dpi=100, facecolor=PAPER)
        self._agg: Any = FigureCanvasAgg(figure)
        top = figure.add_axes((0.0, 0.46, 1.0, 0.42), xlim=VIEW)
        top.set_ylim(road.lines[0] - 0.6, road.lines[-1] + 0.6)
        top.set_axis_off()
        top.axhspan(road.lines[0], road.lines[-1], color=ASPHALT)
        self._markings = LineCollection([], colors=FAINT, linewidths=1)
        self._gaps = PolyCollection([], facecolors=PAPER)
        self._forecasts = LineCollection([], linestyles=(0, (1, 1.5)))
        self._contingencies = LineCollection([], colors=PLAN, linewidths=1, alpha=0.6)
        self._trail = LineCollection([], colors=EGO, linewidths=3, alpha=0.35)
        self._trajectory = LineCollection([], colors=EGO, linewidths=3, capstyle="round")
        self._cars = PolyCollection([])
        ground = (self._markings, self._gaps, self._forecasts, self._contingencies, self._trail)
        for layer in (*ground, self._trajectory, self._cars):
            top.add_collection(layer)
        (self._seconds,) = top.plot([], [], "o", color=EGO, ms=6)
        self._label: Text = top.text(0, 0, "", size=8, ha="center", va="center", clip_on=True)
        self._title = figure.text(0.015, 0.915, "", color=INK, size=12, family="monospace")
        self._draw_legend()
        self._cursor = self._draw_timeline()
        above = (self._trajectory, self._seconds, self._cars, self._title, self._cursor)
        self._moving = (*ground, *above)
        for artist in (*self._moving, self._label):
            artist.set_animated(True)
        self._agg.draw()
        self._background = self._agg.copy_from_bbox(figure.bbox)

    def draw(self, index: int) -> Image.Image:
        scene, decision, _ = self._frames[index]
        view = Straightened(scene, self._road)
        watched = {one.id for one in decision.predictions if one.branching}
        self._place_road(view.station)
        self._place_forecasts(view, decision)
        self._place_contingencies(view, decision)
        self._place_trail(view, index)
        marks = self._place_trajectory(view, decision)
        self._cars.set_verts([_outline(box) for box in (*view.others, view.ego)])
        colours = [WATCHED if box.vehicle.id in watched else CAR for box in view.others]
        self._cars.set_facecolor([*colours, EGO])
        yaw = round(math.degrees(view.ego.yaw), 1) or 0.0  # never -0.0
        self._title.set_text(
            f"{scene.time:4.1f} s   {view.ego.speed:4.1f} m/s   "
            f"yaw {yaw:+4.1f}°   {decision.maneuver.name:<10}   "
            f"risk {percent(decision.risk):<11}{decision.status.name}"
        )
        self._title.set_color(INK if decision.status is Status.OK else ALARM)
        self._cursor.set_data([scene.time], [max(decision.risk, RISK_FLOOR)])

        self._agg.restore_region(self._background)
        for artist in self._moving:
            self._figure.draw_artist(artist)
        for second, (ahead, lateral) in enumerate(marks, start=1):
            if ahead > second * view.ego.vehicle.length:  # or else the labels run together
                self._write(f"{second} s", ahead, lateral + LABEL_ABOVE, EGO)
        self._write("ego", view.ego.ahead, view.ego.lateral, PAPER)
        for box in view.others:
            if VIEW[0] < box.ahead < VIEW[1]:
                self._write(self._names.name_of(box.vehicle.id), box.ahead, box.lateral, PAPER)
        return Image.fromarray(np.asarray(self._agg.buffer_rgba())).convert("RGB")

    def _write(self, text: str, ahead: float, lateral: float, colour: str) -> None:
        self._label.set(text=text, position=(ahead, lateral), color=colour, weight="bold")
        self._figure.draw_artist(self._label)

    def _place_road(self, station: float) -> None:
        lines, first = self._road.lines, VIEW[0] - (station + VIEW[0]) % DASH_PERIOD
        starts = np.arange(first, VIEW[1], DASH_PERIOD)
        dashes = [[(x, y), (x + DASH, y)] for y in lines[1:-1] for x in starts]
        self._markings.set_segments(dashes + [[(VIEW[0], y), (VIEW[1], y)] for y in lines[[0, -1]]])
        self._gaps.set_verts(
            [
                [(first, low), (last, low), (last, high), (first, high)]
                for lane, (low, high) in enumerate(itertools.pairwise(lines))
                for first, last in (self._road.gaps(lane) - station).clip(*VIEW)
            ]
        )

    def _place_forecasts(self, view: Straightened, decision: Decision) -> None:
        """Each vehicle's next steps: in its lane, and into either neighbour."""
        paths, colours = [], []
        for one in decision.predictions:
            stays = view.line(one.x[: SHOWN_AHEAD + 1], one.y[: SHOWN_AHEAD + 1])
            lane = int(self._road.lane_at(stays.lateral)[0])
            keeps = 1 - one.left_probability - one.right_probability
            for side, chance in (
                (0, keeps),
                (1, one.left_probability),
                (-1, one.right_probability),
            ):
                if chance > LEAST_CHANCE:
                    goal = self._road.centres[min(max(lane + side, 0), self._road.lanes - 1)]
                    share = np.linspace(0, abs(side), len(stays.lateral))
                    lateral = stays.lateral + share * (goal - stays.lateral)
                    paths.append(np.column_stack([stays.ahead, lateral]))
                    colours.append(to_rgba(WATCHED if one.branching else CAR, 0.25 + 0.6 * chance))
        self._forecasts.set_segments(paths)
        self._forecasts.set_color(colours)

    def _place_contingencies(self, view: Straightened, decision: Decision) -> None:
        lines = []
        for branch in decision.plan[1:]:
            x, y = (np.interp(MOMENTS, range(len(axis)), axis) for axis in (branch.x, branch.y))
            lines.append(np.column_stack(view.up_to_a_car(view.line(x, y))))
        self._contingencies.set_segments(lines)

    def _place_trail(self, view: Straightened, index: int) -> None:
        since = self._frames[index].scene.time - TRAIL
        earlier = (self._frames[before].scene for before in range(index, -1, -1))
        egos = [scene.ego for scene in itertools.takewhile(lambda s: s.time >= since, earlier)]
        trail = view.line([ego.x for ego in egos], [ego.y for ego in egos])
        self._trail.set_segments([np.column_stack(trail)])

    def _place_trajectory(self, view: Straightened, decision: Decision) -> Floats:
        """Returns [second, (ahead, lateral)], where the ego will be after each whole second.

        The line ends where it comes to a car, which will have moved on by then.
        """
        line = Line(np.empty(0), np.empty(0))
        if decision.trajectory:
            line = view.line_at(decision.trajectory, MOMENTS)
        marks = np.column_stack(line)[POINTS_A_SECOND::POINTS_A_SECOND]
        self._trajectory.set_segments([np.column_stack(view.up_to_a_car(line))])
        self._seconds.set_data(*marks.T)
        return marks

    def _draw_legend(self) -> None:
        entries: dict[str, dict[str, Any]] = {
            "trajectory": {"color": EGO, "lw": 3},
            "driven": {"color": EGO, "lw": 3, "alpha": 0.35},
            "contingencies": {"color": PLAN, "lw": 1},
            "drivers that the plan branches on": {"color": WATCHED, "lw": 7},
            "forecasts": {"color": CAR, "ls": ":"},
        }
        handles = [Line2D([], [], label=label, **style) for label, style in entries.items()]
        self._figure.legend(
            handles=handles, loc="center", bbox_to_anchor=(0.5, 0.42), ncol=5, frameon=False,
            labelcolor=FAINT, fontsize=9,
        )  # fmt: skip

    def _draw_timeline(self) -> Line2D:
        times = [frame.scene.time for frame in self._frames]
        risks = [max(frame.decision.risk, RISK_FLOOR) for frame in self._frames]
        bound = max(self._frames[0].decision.risk_bound, RISK_FLOOR)
        ceiling = min(10 * max(bound, *risks), 1.0)
        axes = self._figure.add_axes((0.095, 0.115, 0.89, 0.24), facecolor=PAPER, yscale="log")
        axes.plot(times, risks, color=EGO, lw=1.2, clip_on=False)
        label = f"bound {100 * self._frames[0].decision.risk_bound:g}%"
        axes.axhline(bound, color=ALARM, lw=1, ls="--")
        axes.text(times[-1], bound, label, color=ALARM, size=9, ha="right", va="bottom")
        marked = {1e-6: "0.0001%", 1e-4: "0.01%", 1e-2: "1%", 1.0: "100%"}
        axes.set_yticks(list(marked), list(marked.values()))
        axes.minorticks_off()
        axes.set(xlim=(times[0], max(times[-1], times[0] + 1.0)), ylim=(RISK_FLOOR, ceiling))
        axes.set_ylabel("risk", color=FAINT, labelpad=0)
        axes.set_xlabel("time [s]", color=FAINT, size=9, labelpad=0)
        axes.tick_params(colors=FAINT, labelsize=9)
        for side, spine in axes.spines.items():
            spine.set(color=FAINT, visible=side in ("left", "bottom"))
        return axes.plot([], [], "o", color=INK, ms=5, clip_on=False)[0]


def _outline(box: Box) -> Floats:
    """[corner, (ahead, lateral)]"""
    along = np.array([1, 1, -1, -1]) * box.vehicle.length / 2
    across = np.array([1, -1, -1, 1]) * box.vehicle.width / 2
    turned = (along + 1j * across) * np.exp(1j * box.yaw)
    return np.column_stack([box.ahead + turned.real, box.lateral + turned.imag])
