"""The road as the judges know it, in Frenet coordinates: `s` along a line, and `d` to its left."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats
from ccssp_planner.extras import needs
from ccssp_planner.judges.boxes import Boxes, half_extents

with needs("sim"):
    from scipy.spatial import cKDTree

SPACING = 1.0  # [m] between samples
SMOOTHING = 5  # samples to each side, over which a direction is taken
TAPER = 10  # samples for which the tarmac goes on where a lane has ended


class LanePiece(NamedTuple):
    lane: int  # 0 is the rightmost
    centre: Any  # [point] x + iy, in the direction of travel
    width: float  # [m]
    speed_limit: float  # [m/s]
    may_leave: tuple[bool, bool] = (True, True)  # to the left, to the right


class Frenet(NamedTuple):
    """Boxes as the road sees them."""

    s: Any  # [m]
    d: Any  # [m]
    speed: Any  # [m/s] along the road
    lateral_speed: Any  # [m/s]
    half_length: Any  # [m] of its extent along the road
    half_width: Any  # [m]

    def at(self, index: Any) -> "Frenet":
        return Frenet._make(column[index] for column in self)


class Ground:
    """Past the ends of its `line`, the road carries on straight. Tables are [lane, sample]."""

    def __init__(
        self, line: Any, pieces: Sequence[LanePiece], shoulders: tuple[float, float] = (0.0, 0.0)
    ) -> None:
        """`shoulders` are the widths of the tarmac to the left and to the right of the lanes."""
        self._points = _resampled(line)
        self.samples = samples = np.arange(len(self._points))
        ahead = np.minimum(samples + SMOOTHING, samples[-1])
        behind = np.maximum(samples - SMOOTHING, 0)
        self._directions = np.unwrap(np.angle(self._points[ahead] - self._points[behind]))
        turns = self._directions[ahead] - self._directions[behind]
        self.curvature = turns / ((ahead - behind) * SPACING)  # [sample] [1/m]
        self._tree = cKDTree(np.column_stack([self._points.real, self._points.imag]))

        shape = 1 + max(piece.lane for piece in pieces), len(samples)
        self.centres, self.widths, self.limits = np.full((3, *shape), np.nan)
        self.may_leave = np.zeros((*shape, 2), dtype=bool)
        for piece in pieces:
            self._lay(piece)
        self.left = _widest(np.fmax.reduce(self.centres + self.widths / 2)) + shoulders[0]
        self.right = -_widest(np.fmax.reduce(self.widths / 2 - self.centres)) - shoulders[1]

    def locate(self, position: Any) -> tuple[Floats, Floats]:
        """s and d."""
        known = np.nan_to_num(position)
        _, nearest = self._tree.query(np.stack([known.real, known.imag], axis=-1))
        apart = (position - self._points[nearest]) * np.exp(-1j * self._directions[nearest])
        return nearest * SPACING + apart.real, apart.imag

    def point(self, s: float, d: float) -> complex:
        nearest = self.sample(s)
        apart = complex(s - nearest * SPACING, d)
        return complex(self._points[nearest] + apart * np.exp(1j * self._directions[nearest]))

    def direction(self, s: Any) -> Floats:
        return np.interp(s, self.samples * SPACING, self._directions)

    def frenet(self, boxes: Boxes) -> Frenet:
        s, d = self.locate(boxes.position)
        direction = self.direction(s)
        velocity = boxes.velocity * np.exp(-1j * direction)
        return Frenet(s, d, velocity.real, velocity.imag, *half_extents(boxes, direction))

    def sample(self, s: Any) -> Any:
        return np.clip(np.rint(np.nan_to_num(s) / SPACING), 0, self.samples[-1]).astype(int)

    def stretch(self, first: float, last: float) -> slice:
        """The samples between two values of s."""
        return slice(self.sample(first), self.sample(last) + 1)

    def lane_at(self, s: float, d: float) -> int:
        """The nearest that is there."""
        return int(np.nan_to_num(np.abs(self.centres[:, self.sample(s)] - d), nan=np.inf).argmin())

    def has_lane(self, lane: int, stretch: slice) -> bool:
        return 0 <= lane < len(self.centres) and not np.isnan(self.centres[lane, stretch]).any()

    def may_change(self, lane: int, side: int, stretch: slice) -> bool:
        """To the left for a `side` of +1."""
        is_open: Flags = self.may_leave[lane, stretch, (1 - side) // 2]
        is_there = ~np.isnan(self.centres[lane, stretch])
        return self.has_lane(lane + side, stretch) and bool(is_open[is_there].all())

    def overhang(self, boxes: Boxes) -> Floats:
        """[m] by which each box's worst corner is off the tarmac; negative while it is on it."""
        s, d = self.locate(boxes.corners())
        here = self.sample(s)
        return np.maximum(d - self.left[here], self.right[here] - d).max(axis=-1)

    def _lay(self, piece: LanePiece) -> None:
        s, d = self.locate(_resampled(piece.centre))
        s, along = np.maximum.accumulate(s), self.samples * SPACING
        # Lanes that end within a taper of the line's end are cut off by the map, and go on.
        first = -np.inf if s[0] < TAPER * SPACING else s[0] - SPACING
        last = np.inf if s[-1] > along[-1] - TAPER * SPACING else s[-1] + SPACING
        covered = (along >= first) & (along <= last)
        self.centres[piece.lane, covered] = np.interp(along[covered], s, d)
        self.widths[piece.lane, covered] = piece.width
        self.limits[piece.lane, covered] = piece.speed_limit
        self.may_leave[piece.lane, covered] = piece.may_leave


def _resampled(points: Any) -> Any:
    along = np.append(0.0, np.abs(np.diff(points)).cumsum())
    return np.interp(np.arange(0.0, along[-1] + SPACING / 2, SPACING), along, points)


def _widest(edge: Floats) -> Floats:
    padded = np.pad(edge, TAPER, mode="edge")
    return np.fmax.reduce(np.lib.stride_tricks.sliding_window_view(padded, 2 * TAPER + 1), axis=1)
