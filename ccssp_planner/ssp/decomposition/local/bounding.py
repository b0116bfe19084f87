"""A branch's Lagrangian bound, from passes over its cone alone.

The passes are those of pricing.py, with the ladder's lower bounds on the cone's rim. The bound is
concave in the one price, so intersecting its tangents does the work of the master LP.
"""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.ssp.decomposition.local.cone import Cone, Network
from ccssp_planner.ssp.decomposition.local.ladder import Rungs

FIRST_STEP = 1.05  # the factor by which the price moves until the best one is bracketed
MOST_PASSES = 30  # any price gives a valid bound, so the search for the best may stop early
RISKY, SAFE, LATEST = 0, 1, 2  # passes: the last one over the limit, the last within it, the last


class Tables(NamedTuple):
    """What the passes write, on the cone and its rim. Allocating it would take longer than they."""

    to_go: Floats  # [node] for runs that have not failed
    risk_to_go: Floats  # [node] the slope of `to_go` in the price
    choice: Indices  # [RISKY, SAFE or LATEST, node]
    failed_to_go: Floats  # [node]
    failed_choice: Indices  # [node]
    failed_after: Floats  # [action] the mean of `failed_to_go` over its edges


class Goal(NamedTuple):
    limit: float  # on the risk
    cutoff: float  # a bound that settles the branch
    tolerance: float  # by how much the bound may fall short of the best one


class Relaxed(NamedTuple):
    """The bound, and the mixture of the RISKY and SAFE passes that spends the limit."""

    bound: float
    price: float  # at which the bound was proved
    latest_price: float  # that of the values left in the tables
    risky_price: float
    safe_price: float
    risky_share: float
    miss: float  # by how much the nearer of the two passes misses the limit


def blank_tables(network: Network) -> Tables:
    nodes = len(network.action_start) - 1
    return Tables(
        to_go=np.zeros(nodes),
        risk_to_go=np.zeros(nodes),
        choice=np.zeros((3, nodes), dtype=np.int32),
        failed_to_go=np.zeros(nodes),
        failed_choice=np.zeros(nodes, dtype=np.int32),
        failed_after=np.zeros(len(network.value)),
    )


@kernel
def relax(
    network: Network,
    rungs: Rungs,
    cone: Cone,
    allowed: Flags,
    price: float,
    goal: Goal,
    tables: Tables,
    reprice: bool | np.bool_,
) -> Relaxed:
    """Bound the policies that take only allowed[action], at this price or a better one."""
    _failed_pass(network, rungs, cone, allowed, tables)
    least_price, most_price = rungs.price[1], rungs.price[-1]
    price = min(price, most_price)
    best, best_price, latest_price, step = -np.inf, price, price, FIRST_STEP
    # The tangents to the bound on either side of its peak. A negative price marks one not yet met.
    risky_price, risky_value, risky_excess = -1.0, 0.0, 0.0
    safe_price, safe_value, safe_excess = -1.0, 0.0, 0.0
    for _ in range(MOST_PASSES if reprice else 1):
        _priced_pass(network, rungs, cone, price, tables)
        bound, excess = tables.to_go[0] - price * goal.limit, tables.risk_to_go[0] - goal.limit
        latest_price = price
        if bound > best:
            best, best_price = bound, price
        if best >= goal.cutoff:
            break
        if excess > 0:
            risky_price, risky_value, risky_excess = price, bound - price * excess, excess
        else:
            safe_price, safe_value, safe_excess = price, bound - price * excess, excess
        side = RISKY if excess > 0 else SAFE
        for node in cone.nodes:
            tables.choice[side, node] = tables.choice[LATEST, node]

        if safe_price < 0:
            price = min(max(price * step, least_price), most_price)
        elif risky_price < 0:
            price = price / step if price > least_price else 0.0
        else:
            price = (safe_value - risky_value) / (risky_excess - safe_excess)
            price = min(max(price, risky_price), safe_price)
            if risky_value + price * risky_excess - best <= goal.tolerance:
                break
        if price == latest_price:
            break
        step = min(step**3, 1e3)

    if safe_price < 0 or risky_price < 0:
        risky_share = 1.0 if safe_price < 0 else 0.0
        return Relaxed(best, best_price, latest_price, latest_price, latest_price, risky_share, 0.0)
    risky_share = safe_excess / (safe_excess - risky_excess)
    miss = min(risky_excess, -safe_excess)
    return Relaxed(best, best_price, latest_price, risky_price, safe_price, risky_share, miss)


@leaf
def rung_below(prices: Floats, price: float) -> int:
    """The lower end of the chord that covers the price."""
    rung = 0
    while rung < len(prices) - 2 and prices[rung + 1] <= price:
        rung += 1
    return rung


@leaf
def _failed_pass(
    network: Network, rungs: Rungs, cone: Cone, allowed: Flags, tables: Tables
) -> None:
    action_start, edge_start, to_go = network.action_start, network.edge_start, tables.failed_to_go
    for node in cone.rim:
        to_go[node] = rungs.failed_to_go[node]
    for node in cone.nodes:
        least, chosen = np.inf, np.uint32(action_start[node])
        for action in range(np.uint32(action_start[node]), np.uint32(action_start[node + 1])):
            after = 0.0
            for edge in range(np.uint32(edge_start[action]), np.uint32(edge_start[action + 1])):
                after += network.probability[edge] * to_go[np.uint32(network.target[edge])]
            tables.failed_after[action] = after = after if allowed[action] else np.inf
            total = network.value[action] + after
            chosen = np.uint32(action) if total < least else chosen
            least = min(least, total)
        to_go[node], tables.failed_choice[node] = least, chosen


@leaf
def _priced_pass(network: Network, rungs: Rungs, cone: Cone, price: float, tables: Tables) -> None:
    """The pass for runs that have not failed. The price must not be above the top rung's."""
    action_start, edge_start = network.action_start, network.edge_start
    target, probability = network.target, network.probability
    to_go, risk_to_go = tables.to_go, tables.risk_to_go
    rung = rung_below(rungs.price, price)
    low_row, high_row = rungs.row[rung], rungs.row[rung + 1]
    width, beyond = rungs.price[rung + 1] - rungs.price[rung], price - rungs.price[rung]
    for node in cone.rim:
        low = rungs.to_go[low_row, node]
        slope = (rungs.to_go[high_row, node] - low) / width if low < np.inf else 0.0
        to_go[node], risk_to_go[node] = low + beyond * slope, slope

    for node in cone.nodes:
        least, chosen = np.inf, np.uint32(action_start[node])
        for action in range(np.uint32(action_start[node]), np.uint32(action_start[node + 1])):
            if tables.failed_after[action] == np.inf:  # forbidden, or it may meet a dead end
                continue
            after, risk = 0.0, network.risk[action]
            for edge in range(np.uint32(edge_start[action]), np.uint32(edge_start[action + 1])):
                after += probability[edge] * to_go[np.uint32(target[edge])]
            total = network.value[action] + (1.0 - risk) * after
            total += risk * (price + tables.failed_after[action])
            chosen = np.uint32(action) if total < least else chosen
            least = min(least, total)
        risk, later_risk = network.risk[chosen], 0.0
        for edge in range(np.uint32(edge_start[chosen]), np.uint32(edge_start[chosen + 1])):
            later_risk += probability[edge] * risk_to_go[np.uint32(target[edge])]
        to_go[node], tables.choice[LATEST, node] = least, chosen
        risk_to_go[node] = risk + (1.0 - risk) * later_risk
