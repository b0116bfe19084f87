"""The `auto` method: the paper's ILP by Dantzig-Wolfe decomposition, with branching."""

import heapq
import itertools
import math
from collections import deque

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.ssp.decomposition import polishing
from ccssp_planner.ssp.decomposition.branches import Branch, Restriction
from ccssp_planner.ssp.decomposition.flows import Column, follow, project
from ccssp_planner.ssp.decomposition.local.splitter import LocalSplitter, can_split_locally
from ccssp_planner.ssp.decomposition.master import TOLERANCE, Master, Mixture
from ccssp_planner.ssp.decomposition.pricing import Pass, cheapest_choice, regrets
from ccssp_planner.ssp.graph import Graph, limits, row_scales
from ccssp_planner.ssp.outcome import NEGLIGIBLE_GAP, Effort, Outcome

POOL_SIZE = 40  # recent columns kept for other branches to start from
POOL_VISITS = 5_000_000  # in all of them, which bounds its memory
LOCAL_PASSES = 50  # with fewer left, splitting locally would not repay the passes that prepare it


def decompose(graph: Graph, effort: Effort, usable: Flags, unpriced: Pass | None = None) -> Outcome:
    """The best policy found within `effort`, among the usable[mode, action].

    The search starts with the `unpriced` pass over those actions, if the caller has made it.
    """
    first_risks = graph.risk[:, 0, : graph.action_start[1]].min(axis=1)
    if (first_risks > limits(graph)[: len(graph.risk)]).any():
        return Outcome(math.inf)
    return _Search(graph, effort, usable, unpriced).run()


class _Search:
    def __init__(self, graph: Graph, effort: Effort, usable: Flags, unpriced: Pass | None) -> None:
        self._graph, self._effort, self._usable, self._unpriced = graph, effort, usable, unpriced
        self._limits, self._scales = limits(graph), row_scales(graph)
        self._master = Master(self._limits, self._scales)
        visits = int(graph.layer_start[-1]) << len(graph.risk)
        self._pool: deque[Column] = deque(maxlen=min(POOL_SIZE, POOL_VISITS // visits + 1))
        self._order = itertools.count(0, -1)  # newest first among equals
        self._passes, self._guesses = 0, deque(effort.guesses)
        self._best_value, self._worth = math.inf, 0.0
        self._best_policy: Indices | None = None
        self._splitter: LocalSplitter | None = None
        self._keeps_restrictions = itertools.cycle((False, True))

    def run(self) -> Outcome:
        """Explore the branch with the lowest bound until the gap closes or the effort is spent."""
        waiting = [Branch(-math.inf, 0, (), np.zeros(len(self._limits)))]
        closed = math.inf  # the lowest bound among finished branches
        dive: Branch | None = None
        explored = 0  # branches, with passes over the whole graph
        while (waiting or dive) and not (explored and self._spent):
            branch, dive = dive or heapq.heappop(waiting), None
            if split := self._split_locally(branch):
                bound, children = split
            else:
                explored += 1
                bound, children = self._explore(branch, polish=explored.bit_count() <= 2)
            if not children:
                closed = min(closed, bound)
            elif self._best_policy is None:
                dive = children.pop()  # depth first, until there is something to return
            for child in children:
                heapq.heappush(waiting, child)
        still_open = [branch.bound for branch in (*waiting[:1], dive) if branch]
        return Outcome(
            min(closed, self._best_value, *still_open), self._best_policy, worth=self._worth
        )

    @property
    def _spent(self) -> bool:
        return self._passes >= self._effort.passes or self._effort.seconds_left == 0

    @property
    def _gap(self) -> float:
        """How far below the incumbent's value a bound may lie, and yet close the gap."""
        return max(self._effort.gap, NEGLIGIBLE_GAP) * abs(self._best_value) * (1 - 1e-6)

    def _settles(self, bound: float) -> bool:
        """Whether no policy with this bound could beat the incumbent by more than the gap."""
        if self._best_policy is None:
            return bound == math.inf
        return bound >= self._best_value - self._gap

    def _split_locally(self, branch: Branch) -> tuple[float, list[Branch]] | None:
        """As `_explore`, in a fraction of a pass. None where that finds nothing to split."""
        if self._splitter is None:
            return None
        if self._settles(branch.bound):
            return branch.bound, []
        self._passes += 1
        bound, halves = self._splitter.split(branch, self._best_value, self._gap)
        if promising := self._splitter.due_for_polishing():
            self._polish_from(promising)
        if self._settles(bound):
            return bound, []
        if not halves:
            return None
        return bound, [half._replace(order=next(self._order)) for half in halves]

    def _explore(self, branch: Branch, polish: bool) -> tuple[float, list[Branch]]:
        """The branch's bound, and what is left of it to explore."""
        if self._settles(branch.bound):
            return branch.bound, []
        allowed = self._allowed(branch.restrictions)
        columns = [column for column in self._pool if allowed[column.mode, column.action].all()]
        bound, prices, value_weight = branch.bound, branch.prices, 1.0
        promised = math.inf  # the master's objective, which the next pass tries to undercut
        while True:
            self._passes += 1
            found = self._unpriced or cheapest_choice(self._graph, allowed, value_weight, prices)
            priced, choice, self._unpriced = found.least, found.choice, None
            lagrangian = priced - float(prices @ self._limits)
            if priced == math.inf or (not value_weight and lagrangian > TOLERANCE):
                return math.inf, []
            if value_weight:
                bound = max(bound, lagrangian)
            column = follow(self._graph, choice)
            policy = project(choice, column)
            totals = self._offer(policy, column.totals if len(choice) == 1 else None)
            known = any(np.array_equal(column.totals, other.totals) for other in columns)
            if not known:
                columns.append(column)
                self._pool.append(column)
            if self._passes > 1 and self._settles(bound):  # no prices are needed any more
                self._worth = float(prices[0] * self._scales[0]) if len(prices) else 0.0
                return bound, []
            all_break_a_bound = all((one.totals[1:] > self._limits).any() for one in columns)
            if all_break_a_bound and self._guesses and not self._spent:
                # The master would go to the safest policy, and a guess lands nearer the optimum.
                prices, value_weight = self._guesses.popleft() / self._scales, 1.0
                continue
            mixture = self._master.solve(np.array([column.totals for column in columns]))
            if mixture.feasible and len(mixture.prices):
                self._worth = float(mixture.prices[0] * self._scales[0])
            if self._settles(bound):
                return bound, []
            if self._spent:
                return bound, [branch._replace(bound=bound)]
            close = max(self._effort.gap / 20, NEGLIGIBLE_GAP / 10) * abs(mixture.objective)
            stalled = known and promised < math.inf and mixture.feasible == bool(value_weight)
            if stalled or (mixture.feasible and mixture.objective - bound <= close):
                break
            prices, value_weight = mixture.prices, float(mixture.feasible)
            promised = mixture.objective

        if polish and mixture.feasible:
            self._polish(allowed, policy, totals, mixture.prices, fine=False)
            if self._settles(bound):
                return bound, []
        if self._splitter is None and self._is_worth_splitting_locally(mixture):
            self._polish(allowed, policy, totals, mixture.prices, fine=True)
            if self._settles(bound):
                return bound, []
            self._splitter = LocalSplitter(self._graph, self._usable, float(mixture.prices[0]))
            return bound, [branch._replace(bound=bound, prices=mixture.prices)]
        split = _most_disputed(self._graph, allowed, columns, mixture)
        if split is None:  # the branch holds one policy, which has been offered
            return math.inf, []
        prices = mixture.prices if mixture.feasible else branch.prices
        return bound, [
            Branch(bound, next(self._order), (*branch.restrictions, restriction), prices)
            for restriction in (split._replace(required=False), split)
        ]

    def _is_worth_splitting_locally(self, mixture: Mixture) -> bool:
        return (
            can_split_locally(self._graph)
            and self._best_policy is not None
            and mixture.feasible
            and mixture.prices[0] > 0
            and self._effort.passes - self._passes >= LOCAL_PASSES
            and not self._spent
        )

    def _allowed(self, restrictions: tuple[Restriction, ...]) -> Flags:
        allowed = self._usable.copy() if restrictions else self._usable
        starts = self._graph.action_start
        for mode, node, action, required in restrictions:
            if required:
                allowed[mode, starts[node] : starts[node + 1]] = False
            allowed[mode, action] = required
        return allowed

    def _offer(self, policy: Indices, totals: Floats | None = None) -> Floats:
        """Keep the policy if it is feasible and the best so far. Returns its totals."""
        if totals is None:
            totals = follow(self._graph, policy[np.newaxis]).totals
        if totals[0] < self._best_value and (totals[1:] <= self._limits).all():
            self._best_value, self._best_policy = float(totals[0]), policy
        return totals

    def _polish_from(self, branch: Branch) -> None:
        """Keeping the branch's restrictions and dropping them lead to different local optima."""
        allowed = self._allowed(branch.restrictions)
        policy = cheapest_choice(self._graph, allowed, 1.0, branch.prices).choice[0]
        if not next(self._keeps_restrictions):
            allowed = self._usable
        self._polish(allowed, policy, self._offer(policy), branch.prices, fine=True)

    def _polish(
        self, allowed: Flags, policy: Indices, totals: Floats, prices: Floats, *, fine: bool
    ) -> None:
        policy, totals = policy.copy(), totals.copy()
        # A constraint that is slack in the master still needs a price once it is broken.
        penalties = np.where(prices > 0, prices, 1e-3 * (abs(totals[0]) or 1.0) / self._scales)
        aim = self._graph._replace(bounds=(self._graph.bounds + self._limits) / 2)
        for under, over in polishing.FINE_SCHEDULE if fine else polishing.SCHEDULE:
            if self._spent:
                break
            self._passes += 1
            least_flow = polishing.FINE_LEAST_FLOW if fine and under else 0.0
            polishing.sweep(
                aim, allowed, policy, totals, under * prices, over * penalties, least_flow
            )
        self._offer(policy)


def _most_disputed(
    graph: Graph, allowed: Flags, columns: list[Column], mixture: Mixture
) -> Restriction | None:
    """Require the favourite action of the state where most flow takes another.

    That counts disagreement between columns and between a column's copies. If one column has all
    the weight, it is the state where agreeing would cost its copies most. Where rounding has left
    no disagreement, any reached state with a choice will do, so that the search always ends.
    """
    usage = np.zeros(allowed.shape)
    for column, weight in zip(columns, mixture.weights, strict=True):
        if weight > 0:
            np.add.at(usage, (column.mode, column.action), weight * column.flow)
    starts = graph.action_start[:-1]
    reached = np.add.reduceat(usage, starts, axis=1)
    disputed = reached - np.maximum.reduceat(usage, starts, axis=1)
    if mixture.feasible and mixture.weights.max() > 0.99 and disputed.any():
        main = columns[mixture.weights.argmax()]
        flows = np.zeros((1 << len(graph.risk), *reached.shape))
        flows[main.copy, main.mode, main.node] = main.flow
        least = np.minimum.reduceat(regrets(graph, allowed, mixture.prices, flows), starts, axis=1)
        disputed = np.where(disputed > 0, disputed * 1e-9 + least.clip(min=0), 0.0)
    if not disputed.any():
        disputed = reached * (np.add.reduceat(allowed, starts, axis=1, dtype=np.int32) > 1)
        if not disputed.any():
            return None
    mode, node = map(int, np.unravel_index(disputed.argmax(), disputed.shape))
    favourite = usage[mode, starts[node] : graph.action_start[node + 1]].argmax()
    return Restriction(mode, node, int(starts[node] + favourite), True)
