"""What keeps the page of a long drive small. page/data.js undoes it."""

import itertools
import json
from collections.abc import Hashable, Iterable
from typing import Any, Generic, TypeVar

import numpy as np

from ccssp_planner.arrays import Floats

DIGITS = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-_"
BASE = len(DIGITS) // 2  # a digit from the second half says that another follows
TENTHS = 10  # lengths and speeds are kept to 0.1 m and 0.1 m/s

Entry = TypeVar("Entry", bound=Hashable)


class Table(Generic[Entry]):
    """Entries that many cycles share, each stored once."""

    def __init__(self) -> None:
        self._places: dict[Entry, int] = {}

    def place_of(self, entry: Entry) -> int:
        return self._places.setdefault(entry, len(self._places))

    def entries(self) -> list[Entry]:
        return list(self._places)


def packed(numbers: Iterable[int]) -> str:
    """Whole numbers as text, in which one from -16 to 15 takes a single character."""
    text = []
    for number in numbers:
        rest = 2 * number if number >= 0 else -2 * number - 1
        while rest >= BASE:
            rest, digit = divmod(rest, BASE)
            text.append(DIGITS[BASE + digit])
        text.append(DIGITS[rest])
    return "".join(text)


def smooth_series(values: Floats) -> list[int]:
    """Its length, its first value in tenths, and then the changes in its slope, which are small."""
    tenths = np.rint(TENTHS * values).astype(int).tolist()
    numbers, slope = [len(tenths), *tenths[:1]], 0
    for before, after in itertools.pairwise(tenths):
        numbers.append(after - before - slope)
        slope = after - before
    return numbers


def brief(risk: float) -> float:
    return float(f"{risk:.4g}")


def script_safe(value: Any) -> str:
    """JSON in which no text can close the script element around it."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")
