"""Splits branches for the search, and tells it which of them to polish."""

import math

import numpy as np

from ccssp_planner.arrays import Flags
from ccssp_planner.ssp.decomposition.branches import Branch, Restriction
from ccssp_planner.ssp.decomposition.local.bounding import Goal, blank_tables
from ccssp_planner.ssp.decomposition.local.cone import network_of
from ccssp_planner.ssp.decomposition.local.ladder import Ladder
from ccssp_planner.ssp.decomposition.local.trials import (
    NO_SPLIT,
    Restrictions,
    best_split,
    no_experience,
)
from ccssp_planner.ssp.graph import Graph, limits

TOLERANCE = 0.02  # the share of the gap by which a branch's bound may fall short of its best
FIRST_POLISHING = 10  # after this many splits
POLISHING_GROWTH = 2  # polishing takes as long as dozens of splits, so it gets rarer by this factor


def can_split_locally(graph: Graph) -> bool:
    """Whether the graph has one mode and one constraint, which is on risk."""
    return len(graph.value) == len(graph.risk) == len(graph.bounds) == 1


class LocalSplitter:
    def __init__(self, graph: Graph, usable: Flags, price: float) -> None:
        """`price` is that of risk in the relaxation without restrictions, and must not be 0."""
        self._network, self._ladder = network_of(graph), Ladder(graph, usable, price)
        self._usable, self._limit = usable[0].copy(), float(limits(graph)[0])
        self._tables, self._experience = blank_tables(self._network), no_experience(self._network)
        self._splits, self._next_polishing = 0, FIRST_POLISHING
        self._most_promising: Branch | None = None
        self._likely_value = math.inf  # of a policy made from that branch

    def split(self, branch: Branch, incumbent: float, gap: float) -> tuple[float, list[Branch]]:
        """The branch's bound, and its halves. The `gap` is in units of the `incumbent`'s value.

        There are no halves if the bound is within the gap, or if no dispute of any size is left.
        """
        goal = Goal(limit=self._limit, cutoff=incumbent - gap, tolerance=TOLERANCE * gap)
        restrictions = Restrictions(
            node=np.array([one.node for one in branch.restrictions], dtype=np.int32),
            action=np.array([one.action for one in branch.restrictions], dtype=np.int32),
            required=np.array([one.required for one in branch.restrictions], dtype=np.bool_),
        )
        price = float(branch.prices[0])
        while True:
            split = best_split(
                self._network,
                self._ladder.rungs,
                self._usable,
                restrictions,
                price,
                goal,
                self._tables,
                self._experience,
            )
            price = split.whole.price
            if split.whole.bound >= goal.cutoff or not self._ladder.refine(price):
                break

        self._splits += 1
        bound = max(branch.bound, split.whole.bound)
        if split.node == NO_SPLIT:
            return bound, []
        if branch.restrictions and split.likely_value < self._likely_value:
            self._most_promising = branch._replace(prices=np.array([price]))
            self._likely_value = split.likely_value
        return bound, [
            branch._replace(
                bound=max(bound, half.bound),
                restrictions=(
                    *branch.restrictions,
                    Restriction(0, split.node, split.action, required),
                ),
                prices=np.array([half.price]),
            )
            for half, required in ((split.forbidden, False), (split.required, True))
        ]

    def due_for_polishing(self) -> Branch | None:
        """Now and then, the branch since the last time that is likeliest to give a good policy."""
        if self._splits < self._next_polishing:
            return None
        self._next_polishing *= POLISHING_GROWTH
        branch, self._most_promising, self._likely_value = self._most_promising, None, math.inf
        return branch
