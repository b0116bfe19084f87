"""Follows a branch's relaxed solution forward, to the states in which it takes several actions.

There are three streams of flow: the runs of the RISKY pass and of the SAFE pass that have not
failed, and all the runs that have.
"""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.ssp.decomposition.local.bounding import RISKY, SAFE, Relaxed, Tables, rung_below
from ccssp_planner.ssp.decomposition.local.cone import Cone, Network
from ccssp_planner.ssp.decomposition.local.ladder import Rungs

FAILED, STREAMS = 2, 3
# Shares of the least flow that is followed.
BUSY = 0.3  # a node that gets more may join a cone
LEAST_DISSENT = 0.1  # more must differ from the favourite action


class Contested(NamedTuple):
    node: Indices  # [state]
    favourite: Indices  # [state] the action that most of the flow takes
    flow: Floats  # [state, stream]
    action: Indices  # [state, stream]


@kernel
def contested_states(
    network: Network,
    rungs: Rungs,
    cone: Cone,
    relaxed: Relaxed,
    tables: Tables,
    least_flow: float,
    busy: Flags,
) -> Contested:
    """Follow what `relax` has just left in the tables, dropping smaller flows, and mark `busy`."""
    edge_start, nodes = network.edge_start, len(cone.holds)
    risky_row = rungs.row[rung_below(rungs.price, relaxed.risky_price)]
    safe_row = rungs.row[rung_below(rungs.price, relaxed.safe_price) + 1]
    flow, taken = np.empty((nodes, STREAMS)), np.empty((nodes, STREAMS), dtype=np.int32)
    flow[0, RISKY], flow[0, SAFE], flow[0, FAILED] = relaxed.risky_share, 1 - relaxed.risky_share, 0
    reached = np.zeros(nodes, dtype=np.bool_)
    reached[0] = True
    found, favourites, count = np.empty(nodes, dtype=np.int32), np.empty(nodes, dtype=np.int32), 0
    for node in range(np.uint32(nodes)):
        if not reached[node]:
            continue
        total = flow[node, RISKY] + flow[node, SAFE] + flow[node, FAILED]
        busy[node] |= total > BUSY * least_flow
        if total <= least_flow:
            continue
        if cone.holds[node]:
            taken[node, RISKY] = tables.choice[RISKY, node]
            taken[node, SAFE] = tables.choice[SAFE, node]
            taken[node, FAILED] = tables.failed_choice[node]
        else:
            taken[node, RISKY] = rungs.choice[risky_row, node]
            taken[node, SAFE] = rungs.choice[safe_row, node]
            taken[node, FAILED] = rungs.failed_choice[node]

        favourite, support = _favourite(flow, taken, node)
        if total - support > LEAST_DISSENT * least_flow:
            found[count], favourites[count], count = node, favourite, count + 1
        for stream in range(STREAMS):
            action, leaving = taken[node, stream], flow[node, stream]
            if leaving == 0:
                continue
            failing = leaving * network.risk[action]
            for edge in range(np.uint32(edge_start[action]), np.uint32(edge_start[action + 1])):
                child, p = np.uint32(network.target[edge]), network.probability[edge]
                if not reached[child]:
                    reached[child] = True
                    flow[child, RISKY] = flow[child, SAFE] = flow[child, FAILED] = 0.0
                flow[child, stream] += p * (leaving - failing)
                flow[child, FAILED] += p * failing
    return Contested(found[:count], favourites[:count], flow[found[:count]], taken[found[:count]])


@leaf
def _favourite(flow: Floats, taken: Indices, node: int) -> tuple[int, float]:
    """The action that most of the node's flow takes, and how much does."""
    favourite, support = taken[node, 0], 0.0
    for stream in range(STREAMS):
        agreeing = 0.0
        for other in range(STREAMS):
            agreeing += flow[node, other] if taken[node, other] == taken[node, stream] else 0.0
        if agreeing > support:
            favourite, support = taken[node, stream], agreeing
    return favourite, support
