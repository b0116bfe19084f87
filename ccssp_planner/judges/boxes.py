"""Turned boxes in the plane. Positions and velocities are complex numbers, x + iy."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats

CORNERS = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]) / 2


class Boxes(NamedTuple):
    """Numbers for one box, or arrays of one shape for many. NaN is a box that is not there."""

    position: Any  # [m] of the centre
    velocity: Any  # [m/s]
    heading: Any  # [rad]
    length: Any  # [m]
    width: Any  # [m]

    @classmethod
    def stacked(cls, boxes: Iterable["Boxes"]) -> "Boxes":
        table = np.array(list(boxes), dtype=complex).reshape(-1, len(cls._fields)).T
        return cls(table[0], table[1], *table[2:].real)

    def at(self, index: Any) -> "Boxes":
        return Boxes._make(column[index] for column in self)

    def corners(self) -> Any:
        """[..., corner]"""
        position, _, heading, length, width = (np.asarray(one)[..., np.newaxis] for one in self)
        return position + (CORNERS.real * length + 1j * CORNERS.imag * width) * np.exp(1j * heading)


def half_extents(boxes: Boxes, direction: Any) -> tuple[Floats, Floats]:
    """[m] how far each box reaches from its centre, along a direction [rad] and across it."""
    cos, sin = np.abs(np.cos(boxes.heading - direction)), np.abs(np.sin(boxes.heading - direction))
    along, across = boxes.length * cos + boxes.width * sin, boxes.length * sin + boxes.width * cos
    return along / 2, across / 2


def separation(one: Boxes, other: Boxes) -> Floats:
    """[m] the widest gap along any of their four axes. It is negative where they overlap."""
    gaps = []
    for own, facing in ((one, other), (other, one)):
        apart = (facing.position - own.position) * np.exp(-1j * own.heading)
        along, across = half_extents(facing, own.heading)
        gaps.append(np.abs(apart.real) - own.length / 2 - along)
        gaps.append(np.abs(apart.imag) - own.width / 2 - across)
    return np.maximum(np.maximum(gaps[0], gaps[1]), np.maximum(gaps[2], gaps[3]))


def crosses(start: Any, end: Any, boxes: Boxes) -> Flags:
    """Whether the straight line from `start` to `end` passes through a box."""
    ray = Boxes((start + end) / 2, 0j, np.angle(end - start), np.abs(end - start), 0.0)
    return separation(ray, boxes) < 0
