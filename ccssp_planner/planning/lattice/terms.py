"""Risks and costs, kept apart by obstacle and by cause until the model adds them up."""

from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import inlined, kernel, leaf
from ccssp_planner.planning.lattice.product import Grid


class Terms(NamedTuple):
    """A term is what one obstacle means to one block of the Grid, for one cause."""

    obstacle: Indices
    cause: Indices
    block: Indices
    value: Floats  # [term, node of that block's layer]
    kept: Indices  # its one entry is how many terms there are; the arrays are longer


@kernel
def room_for(terms: int, grid: Grid) -> Terms:
    labels = np.empty((3, terms + 1), np.int32)
    value = np.empty((terms + 1, np.diff(grid.node_start).max()))
    return Terms(labels[0], labels[1], labels[2], value, np.zeros(1, np.int32))


@inlined
def draft(terms: Terms, nodes: int) -> Floats:
    """The values of the next term, to be filled in."""
    return terms.value[terms.kept[0], :nodes]


@leaf
def keep_draft(terms: Terms, obstacle: int, cause: int, block: int) -> None:
    term = terms.kept[0]
    terms.obstacle[term], terms.cause[term], terms.block[term] = obstacle, cause, block
    terms.kept[0] += 1
