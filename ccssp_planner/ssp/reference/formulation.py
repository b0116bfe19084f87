"""The paper's CC-SSP-ILP, constraint by constraint, as a HiGHS model.

The columns are x^0, x^1, ..., x^n and then z, each with one entry for every action of every node.
x^0 is the flow of all runs, and x^j that of the runs which have not failed criterion j.
"""

from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.errors import InputError
from ccssp_planner.ssp.graph import Graph, edge_targets, node_of_action, row_scales
from ccssp_planner.ssp.highs import pass_model, quiet_highs

MAX_NONZEROS = 20_000_000
LARGEST_COEFFICIENT = 1e6  # in units of the bound. Capping relaxes a row; the exact check follows.


class Rows(NamedTuple):
    """lower <= A w <= upper, with A as (row, column, coefficient) triples."""

    name: str
    row: Indices
    column: Indices
    coefficient: Floats
    lower: Floats
    upper: Floats


def formulate(graph: Graph, usable: Flags, integral: bool, named: bool = False) -> highspy.Highs:
    """The model of a graph with one mode. `integral` false gives its LP relaxation."""
    actions, flows = len(graph.value[0]), 1 + len(graph.risk)
    if flows * (len(graph.successor) + 4 * actions) > MAX_NONZEROS:
        raise InputError(f"too large for the ILP: more than {MAX_NONZEROS:,} coefficients")
    blocks = [
        *(flow_conservation(graph, j) for j in range(flows)),
        *(bounded_total(graph, row) for row in range(len(graph.bounds))),
        one_action_a_state(graph),
        *(flow_follows_choice(graph, j) for j in range(flows)),
    ]
    lp = _assemble(blocks, (flows + 1) * actions, named)
    lp.col_cost_ = np.r_[graph.value[0], np.zeros(flows * actions)]
    lp.col_lower_, lp.col_upper_ = (
        np.zeros(lp.num_col_),
        np.tile(usable[0], flows + 1).astype(float),
    )
    if integral:
        kinds = highspy.HighsVarType
        lp.integrality_ = [kinds.kContinuous] * (flows * actions) + [kinds.kInteger] * actions
    if named:
        node = node_of_action(graph)
        places = [f"n{n}_a{a - graph.action_start[n]}" for a, n in enumerate(node)]
        lp.col_names_ = [
            f"{v}_{place}" for v in (*(f"x{j}" for j in range(flows)), "z") for place in places
        ]
    highs = quiet_highs()
    highs.setOptionValue("small_matrix_value", 1e-12)
    pass_model(highs, lp)
    return highs


def flow_conservation(graph: Graph, j: int) -> Rows:
    """What leaves a state is what its predecessors send it, by T (1 - r^j); 1 leaves the first."""
    node, nodes = node_of_action(graph), len(graph.action_start) - 1
    source = np.repeat(np.arange(len(node)), np.diff(graph.edge_start))
    survival = 1 - graph.risk[j - 1, 0, source] if j else 1.0
    supply = (np.arange(nodes) == 0).astype(float)
    return Rows(
        f"flow{j}",
        np.r_[node, edge_targets(graph)],
        np.r_[np.arange(len(node)), source] + j * len(node),
        np.r_[np.ones(len(node)), -graph.probability * survival],
        supply,
        supply,
    )


def bounded_total(graph: Graph, row: int) -> Rows:
    """Theorem 1: the execution risk is sum(r^j x^j). An expected cost is sum(C x^0).

    The row is divided by its bound, or HiGHS's absolute tolerances would hide a small one.
    """
    is_risk, scale = row < len(graph.risk), row_scales(graph)[row]
    amounts = (graph.risk[row, 0] if is_risk else graph.cost[row - len(graph.risk), 0]) / scale
    if amounts.min() >= 0:
        amounts = np.minimum(amounts, LARGEST_COEFFICIENT)
    column = np.arange(len(amounts)) + (row + 1) * len(amounts) * is_risk
    return _at_most(f"bound{row}", 0 * column, column, amounts, [graph.bounds[row] / scale])


def one_action_a_state(graph: Graph) -> Rows:
    """sum(z) <= 1 over each state's actions."""
    node = node_of_action(graph)
    return _at_most(
        "choice", node, choice_columns(graph), np.ones(len(node)), np.ones(node[-1] + 1)
    )


def flow_follows_choice(graph: Graph, j: int) -> Rows:
    """x^j <= z, which makes all flows take the same action."""
    action = np.arange(len(graph.value[0]))
    columns = np.r_[action + j * len(action), choice_columns(graph)]
    signs = np.repeat([1.0, -1.0], len(action))
    return _at_most(f"bind{j}", np.tile(action, 2), columns, signs, np.zeros(len(action)))


def choice_columns(graph: Graph) -> Indices:
    """The column of each action's z."""
    actions = len(graph.value[0])
    return np.arange(actions, dtype=np.int32) + (1 + len(graph.risk)) * actions


def _at_most(
    name: str, row: ArrayLike, column: ArrayLike, values: Floats, upper: ArrayLike
) -> Rows:
    most = np.asarray(upper, dtype=float)
    return Rows(
        name, np.asarray(row), np.asarray(column), values, np.full(len(most), -np.inf), most
    )


def _assemble(blocks: list[Rows], columns: int, named: bool) -> highspy.HighsLp:
    firsts = np.cumsum([0, *(len(block.upper) for block in blocks)])
    row = np.concatenate([block.row + first for block, first in zip(blocks, firsts, strict=False)])
    column = np.concatenate([block.column for block in blocks])
    coefficient = np.concatenate([block.coefficient for block in blocks])
    order = np.flatnonzero(coefficient)
    order = order[np.argsort(column[order], kind="stable")]
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = columns, int(firsts[-1])
    lp.row_lower_ = np.concatenate([block.lower for block in blocks])
    lp.row_upper_ = np.concatenate([block.upper for block in blocks])
    lp.a_matrix_.start_ = np.searchsorted(column[order], np.arange(columns + 1))
    lp.a_matrix_.index_, lp.a_matrix_.value_ = row[order], coefficient[order]
    if named:
        lp.row_names_ = [f"{block.name}_{i}" for block in blocks for i in range(len(block.upper))]
    return lp
