"""A drive as a GIF: the road from above, with predictions and plan, over a timeline of risk."""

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
from matplotlib.ticker import PercentFormatter
from PIL import Image

from ccssp_planner.planning import Status
from ccssp_planner.sim.frames import Frame
from ccssp_planner.world import Road, Scene, Vehicle
from ccssp_planner.world.carriageway import Carriageway

FRAME_TIME = 0.2  # [s]
VIEW = (-25.0, 125.0)  # [m] behind and ahead of the ego
PAPER, ASPHALT, INK, FAINT = "#14181f", "#2a313c", "#e8ecf1", "#8793a3"
EGO, PLAN, CAR, WATCHED, ALARM = "#3fb6ff", "#52e0a0", "#c3cad4", "#ffb547", "#ff6b6b"


def save_animation(road: Road, frames: Sequence[Frame], path: Path) -> None:
    """The road is drawn straightened, moving with the ego, and wider than to scale."""
    canvas = _Canvas(road.carriageways[0], frames)
    period = frames[1].scene.time - frames[0].scene.time if len(frames) > 1 else FRAME_TIME
    stride = max(round(FRAME_TIME / period), 1)
    images = [canvas.draw(index) for index in range(0, len(frames), stride)]
    samples = np.vstack([np.asarray(image) for image in images[:: max(len(images) // 6, 1)]])
    palette = Image.fromarray(samples).quantize(48, Image.Quantize.FASTOCTREE)
    first, *rest = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images)
    duration = round(1000 * stride * period)
    first.save(path, "GIF", save_all=True, append_images=rest, duration=duration, loop=0)


class _Canvas:
    def __init__(self, road: Carriageway, frames: Sequence[Frame]) -> None:
        self._road, self._frames = road, frames
        figure = self._figure = Figure(figsize=(9.6, 3.6), dpi=100, facecolor=PAPER)
        self._agg: Any = FigureCanvasAgg(figure)
        top = figure.add_axes((0.0, 0.46, 1.0, 0.42), xlim=VIEW)
        top.set_ylim(road.lines[0] - 0.6, road.lines[-1] + 0.6)
        top.set_axis_off()
        top.axhspan(road.lines[0], road.lines[-1], color=ASPHALT)
        self._markings = LineCollection([], colors=FAINT, linewidths=1)
        self._gaps = PolyCollection([], facecolors=PAPER)
        self._predicted = LineCollection([], linestyles=(0, (1, 1.5)))
        self._plan = LineCollection([], capstyle="round")
        self._cars = PolyCollection([], zorder=3)
        layers = (self._markings, self._gaps, self._predicted, self._plan, self._cars)
        for layer in layers:
            top.add_collection(layer)
        self._title = figure.text(0.015, 0.915, "", color=INK, size=12, family="monospace")
        self._draw_legend()
        self._cursor = self._draw_timeline()
        self._moving = (*layers, self._title, self._cursor)
        for artist in self._moving:
            artist.set_animated(True)
        self._agg.draw()
        self._background = self._agg.copy_from_bbox(figure.bbox)

    def draw(self, index: int) -> Image.Image:
        scene, decision, _ = self._frames[index]
        here = float(self._road.locate([scene.ego]).station[0])
        self._place_road(here)
        self._place_cars(scene, here, {p.id for p in decision.predictions if p.branching})
        self._place_predictions(self._frames[index], here)
        self._plan.set_segments([self._straightened(b.x, b.y, here) for b in decision.plan[::-1]])
        likely = [i == 0 for i in range(len(decision.plan))][::-1]
        self._plan.set_linewidth([3.0 if is_likely else 1.0 for is_likely in likely] or [1.0])
        self._plan.set_color(PLAN)
        speed = math.hypot(scene.ego.vx, scene.ego.vy)
        self._title.set_text(
            f"{scene.time:4.1f} s   {speed:4.1f} m/s   {decision.maneuver.name:<10}   "
            f"risk {decision.risk:7.3%} of {100 * decision.risk_bound:g}%   {decision.status.name}"
        )
        self._title.set_color(INK if decision.status is Status.OK else ALARM)
        self._cursor.set_data([scene.time], [min(decision.risk, self._ceiling)])
        self._agg.restore_region(self._background)
        for artist in self._moving:
            self._figure.draw_artist(artist)
        return Image.fromarray(np.asarray(self._agg.buffer_rgba())).convert("RGB")

    def _place_road(self, here: float) -> None:
        lines = self._road.lines
        starts = np.arange(math.floor((here + VIEW[0]) / 24) * 24, here + VIEW[1], 24) - here
        dashes = [[(x, y), (x + 6, y)] for y in lines[1:-1] for x in starts]
        self._markings.set_segments(dashes + [[(VIEW[0], y), (VIEW[1], y)] for y in lines[[0, -1]]])
        self._gaps.set_verts(
            [
                [(first, low), (last, low), (last, high), (first, high)]
                for lane, (low, high) in enumerate(itertools.pairwise(lines))
                for first, last in (self._road.gaps(lane) - here).clip(*VIEW)
            ]
        )

    def _place_cars(self, scene: Scene, here: float, watched: set[str]) -> None:
        vehicles, boxes = (*scene.agents, scene.ego), []
        for vehicle, station, lateral, speed, sideways in zip(
            vehicles, *self._road.locate(vehicles)[:4], strict=True
        ):
            corners = (
                np.array([1, 1, -1, -1]) * vehicle.length
                + np.array([1j, -1j, -1j, 1j]) * vehicle.width
            )
            turned = corners / 2 * np.exp(1j * math.atan2(sideways, max(speed, 1.0)))
            boxes.append(np.column_stack([station - here + turned.real, lateral + turned.imag]))
        self._cars.set_verts(boxes)
        self._cars.set_facecolor(
            [WATCHED if a.id in watched else CAR for a in scene.agents] + [EGO]
        )

    def _place_predictions(self, frame: Frame, here: float) -> None:
        """Each vehicle's next three steps: in its lane, and into either neighbour."""
        paths, colours = [], []
        for one in frame.decision.predictions:
            stays = self._straightened(one.x[:4], one.y[:4], here)
            keeps = 1 - one.left_probability - one.right_probability
            for side, p in ((0, keeps), (1, one.left_probability), (-1, one.right_probability)):
                if p > 0.05:
                    goal = self._road.centres[min(max(one.lane + side, 0), self._road.lanes - 1)]
                    share = np.linspace(0, abs(side), len(stays))
                    paths.append(
                        np.column_stack([stays[:, 0], stays[:, 1] + share * (goal - stays[:, 1])])
                    )
                    colours.append(to_rgba(WATCHED if one.branching else CAR, 0.25 + 0.6 * p))
        self._predicted.set_segments(paths)
        self._predicted.set_color(colours)

    def _straightened(self, x: Sequence[float], y: Sequence[float], here: float) -> Any:
        located = self._road.locate(
            [Vehicle("", *point, 0, 0, 1, 1) for point in zip(x, y, strict=True)]
        )
        return np.column_stack([located.station - here, located.lateral])

    def _draw_legend(self) -> None:
        entries: dict[str, dict[str, Any]] = {
            "ego": {"color": EGO, "lw": 7},
            "likely plan": {"color": PLAN, "lw": 3},
            "contingencies": {"color": PLAN, "lw": 1},
            "drivers that the plan branches on": {"color": WATCHED, "lw": 7},
            "predictions": {"color": CAR, "ls": ":"},
        }
        handles = [Line2D([], [], label=label, **style) for label, style in entries.items()]
        self._figure.legend(
            handles=handles, loc="center", bbox_to_anchor=(0.5, 0.42), ncols=5, frameon=False,
            labelcolor=FAINT, fontsize=9,
        )  # fmt: skip

    def _draw_timeline(self) -> Line2D:
        times = [frame.scene.time for frame in self._frames]
        bound = self._frames[0].decision.risk_bound
        self._ceiling = max(1.25 * bound, 1e-3)
        axes = self._figure.add_axes((0.075, 0.115, 0.91, 0.24), facecolor=PAPER)
        risks = np.minimum([frame.decision.risk for frame in self._frames], self._ceiling)
        axes.plot(times, risks, color=EGO, lw=1.2, clip_on=False)
        axes.axhline(bound, color=ALARM, lw=1, ls="--")
        axes.text(times[-1], bound, "bound", color=ALARM, size=9, ha="right", va="bottom")
        axes.set(xlim=(times[0], max(times[-1], 1.0)), ylim=(0, self._ceiling), yticks=[0, bound])
        axes.set_ylabel("risk", color=FAINT)
        axes.set_xlabel("time [s]", color=FAINT, size=9, labelpad=0)
        axes.yaxis.set_major_formatter(PercentFormatter(1.0, decimals=0 if bound >= 0.01 else 2))
        axes.tick_params(colors=FAINT, labelsize=9)
        for side, spine in axes.spines.items():
            spine.set(color=FAINT, visible=side in ("left", "bottom"))
        return axes.plot([], [], "o", color=INK, ms=5, clip_on=False)[0]
