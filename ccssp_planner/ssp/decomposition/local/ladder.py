"""Passes without restrictions at several prices, which bound the cost to go in between.

A state's least priced cost is a minimum of lines in the price. So it is concave and lies
above the chord between any two rungs.
"""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.ssp.decomposition.pricing import cheapest_choice
from ccssp_planner.ssp.graph import Graph

FIRST_RUNGS = (1.0, 0.0, 0.5, 2.0, 10.0)  # times the price that the search has found
MOST_RUNGS = 64
MOST_ENTRIES = 20_000_000  # rungs times nodes, which bounds the memory
GROWTH = 100.0  # from the top rung to a new one above it
CLOSE = 1.04  # neighbouring prices with this ratio need no rung between them


class Rungs(NamedTuple):
    """The tables' rows are in the order in which the passes were made."""

    price: Floats  # [rung] rising, from 0
    row: Indices  # [rung]
    to_go: Floats  # [row, node] for runs that have not failed
    choice: Indices  # [row, node]
    failed_to_go: Floats  # [node] for runs that have, which no price affects
    failed_choice: Indices  # [node]


class Ladder:
    def __init__(self, graph: Graph, usable: Flags, price: float) -> None:
        self._graph, self._usable = graph, usable
        self._negligible_price, self._prohibitive_price = price / 100, price * 1e6
        nodes = int(graph.layer_start[-1])
        rows = max(min(MOST_RUNGS, MOST_ENTRIES // nodes), len(FIRST_RUNGS))
        self.rungs = Rungs(
            price=np.empty(0),
            row=np.empty(0, dtype=np.int32),
            to_go=np.empty((rows, nodes)),
            choice=np.empty((rows, nodes), dtype=np.int32),
            failed_to_go=np.empty(nodes),
            failed_choice=np.empty(nodes, dtype=np.int32),
        )
        for factor in FIRST_RUNGS:
            self._add(factor * price)

    def refine(self, price: float) -> bool:
        """Add a rung near this price, unless its neighbours are close. Says whether it did."""
        prices = self.rungs.price
        above = int(prices.searchsorted(price, side="right"))
        if len(prices) == len(self.rungs.to_go) or not 0 < price < self._prohibitive_price:
            return False
        if above == len(prices):
            self._add(prices[-1] * GROWTH)
            return True
        low, high = prices[above - 1], prices[above]
        if high <= CLOSE * low or high <= self._negligible_price:
            return False
        self._add(float(np.sqrt(low) * np.sqrt(high)) if low else high / 4)
        return True

    def _add(self, price: float) -> None:
        rungs, row = self.rungs, len(self.rungs.row)
        found = cheapest_choice(self._graph, self._usable, 1.0, np.array([price]))
        rungs.to_go[row], rungs.choice[row] = found.to_go[0, 0], found.choice[0, 0]
        if price == 0:  # which is what risk costs a run that has failed already
            rungs.failed_to_go[:], rungs.failed_choice[:] = rungs.to_go[row], rungs.choice[row]
        place = rungs.price.searchsorted(price)
        self.rungs = rungs._replace(
            price=np.insert(rungs.price, place, price), row=np.insert(rungs.row, place, row)
        )
