"""The nodes of the search tree."""

from typing import NamedTuple

from ccssp_planner.arrays import Floats


class Restriction(NamedTuple):
    """In the state (mode, node), `action` is either required or forbidden."""

    mode: int
    node: int
    action: int
    required: bool


class Branch(NamedTuple):
    """The policies that obey some restrictions, ordered by the bound proved for them."""

    bound: float
    order: int
    restrictions: tuple[Restriction, ...]
    prices: Floats
