"""Estimates what it would cost to make all the flow in a contested state take one action.

The estimates choose where to branch, and prove nothing.
"""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.ssp.decomposition.local.bounding import RISKY, SAFE, Tables, rung_below
from ccssp_planner.ssp.decomposition.local.cone import Cone, Network
from ccssp_planner.ssp.decomposition.local.ladder import Rungs
from ccssp_planner.ssp.decomposition.local.streams import FAILED, Contested


class Disputes(NamedTuple):
    """[contested state] were the flows into it to stay as they are."""

    loss_if_required: Floats  # its favourite action
    loss_if_forbidden: Floats
    stake: Floats  # the priced risk that mixing the RISKY and SAFE actions moves here


@kernel
def weigh_disputes(
    network: Network,
    rungs: Rungs,
    cone: Cone,
    allowed: Flags,
    price: float,
    tables: Tables,
    contested: Contested,
) -> Disputes:
    """`price` is that of the values in the tables."""
    action_start, edge_start, count = network.action_start, network.edge_start, len(contested.node)
    rung = rung_below(rungs.price, price)
    low_row, high_row = rungs.row[rung], rungs.row[rung + 1]
    width, beyond = rungs.price[rung + 1] - rungs.price[rung], price - rungs.price[rung]
    disputes = Disputes(np.zeros(count), np.zeros(count), np.zeros(count))
    for state, node in enumerate(contested.node):
        risky_flow, safe_flow = contested.flow[state, RISKY], contested.flow[state, SAFE]
        unfailed_flow, failed_flow = risky_flow + safe_flow, contested.flow[state, FAILED]
        least_unfailed = least_failed = with_favourite = with_another = np.inf
        risk_moved = 0.0
        for action in range(action_start[node], action_start[node + 1]):
            after = failed_after = later_risk = 0.0
            for edge in range(np.uint32(edge_start[action]), np.uint32(edge_start[action + 1])):
                child, p = np.uint32(network.target[edge]), network.probability[edge]
                if cone.holds[child]:
                    after += p * tables.to_go[child]
                    failed_after += p * tables.failed_to_go[child]
                    later_risk += p * tables.risk_to_go[child]
                else:
                    low = rungs.to_go[low_row, child]
                    slope = (rungs.to_go[high_row, child] - low) / width
                    after += p * (low + beyond * slope)
                    failed_after += p * rungs.failed_to_go[child]
                    later_risk += p * slope
            if not allowed[action] or failed_after == np.inf:
                continue

            risk, value = network.risk[action], network.value[action]
            unfailed_cost = value + (1 - risk) * after + risk * (price + failed_after)
            failed_cost = value + failed_after
            least_unfailed = min(least_unfailed, unfailed_cost)
            least_failed = min(least_failed, failed_cost)
            together = unfailed_flow * unfailed_cost + failed_flow * failed_cost
            if action == contested.favourite[state]:
                with_favourite = together
            else:
                with_another = min(with_another, together)
            if action == contested.action[state, RISKY]:
                risk_moved += risk + (1 - risk) * later_risk
            if action == contested.action[state, SAFE]:
                risk_moved -= risk + (1 - risk) * later_risk

        if least_failed < np.inf:  # or else every action may meet a dead end
            apart = unfailed_flow * least_unfailed + failed_flow * least_failed
            disputes.loss_if_required[state] = with_favourite - apart
            disputes.loss_if_forbidden[state] = with_another - apart
            disputes.stake[state] = price * abs(risk_moved) * min(risky_flow, safe_flow)
    return disputes
