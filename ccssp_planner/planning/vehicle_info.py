"""Autoware's vehicle_info.param.yaml, as the planner's parameters."""

from collections.abc import Mapping
from typing import Any

from ccssp_planner.errors import InputError
from ccssp_planner.files.documents import number

LENGTHS = ("wheel_base", "front_overhang", "rear_overhang")
WIDTHS = ("wheel_tread", "left_overhang", "right_overhang")


def car_parameters(info: Mapping[str, Any]) -> dict[str, float]:
    """Autoware's poses are those of the rear axle's centre."""
    for name in (*LENGTHS, *WIDTHS):
        if name not in info:
            raise InputError(f"missing key {name!r}")
    base, front, rear = (number(info[name], name, 0, 30) for name in LENGTHS)
    tread, left, right = (number(info[name], name, 0, 4) for name in WIDTHS)
    return {
        "ego_length": base + front + rear,
        "ego_width": tread + 2 * max(left, right),
        "ego_center_offset": (base + front - rear) / 2,
        "wheel_base": base,
    }
