"""The master LP, solved by HiGHS: the cheapest mixture of known columns that meets the bounds."""

import logging
import threading
from typing import NamedTuple

import highspy
import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.ssp.highs import pass_model, quiet_highs, run_highs

TOLERANCE = 1e-9
LARGEST_COEFFICIENT = 1e9  # in units of the bound; HiGHS loses accuracy beyond


class Mixture(NamedTuple):
    feasible: bool  # if not, it is the mixture of least violation, and `objective` is that
    objective: float
    weights: Floats  # [column]
    prices: Floats  # [constraint] the duals, per unit of the unscaled constraint


class _PerThread(threading.local):
    """Setting HiGHS up takes longer than these LPs do, so each thread keeps its instance."""

    def __init__(self) -> None:
        self.highs = quiet_highs()
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("primal_feasibility_tolerance", TOLERANCE)
        self.highs.setOptionValue("dual_feasibility_tolerance", TOLERANCE)


_PER_THREAD = _PerThread()


class Master:
    """Only proposes prices: no bound or risk is ever taken from its numbers."""

    def __init__(self, bounds: Floats, scales: Floats) -> None:
        self._bounds, self._scales = bounds, scales
        self._highs = _PER_THREAD.highs
        self._has_given_up = False

    def solve(self, totals: Floats) -> Mixture:
        """Mix the columns totals[column, total]."""
        values = totals[:, 0]
        excess = (totals[:, 1:] - self._bounds) / self._scales
        excess = excess.clip(-LARGEST_COEFFICIENT, LARGEST_COEFFICIENT)
        above = values - values.min()
        spread = float(above.max()) or 1.0
        may_be_feasible = (excess.min(axis=0) <= TOLERANCE).all()
        if may_be_feasible and (answer := self._run(above / spread, excess, [1.0] * len(values))):
            weights, duals = answer
            return Mixture(True, float(weights @ values), weights, duals * spread / self._scales)

        # First phase: one more variable for each constraint, which pays for its violation.
        is_column = np.r_[np.ones(len(values)), np.zeros(len(self._bounds))]
        rows = np.vstack([excess, -np.eye(len(self._bounds))])
        if answer := self._run(1 - is_column, rows, is_column.tolist()):
            weights, duals = answer
            violation = weights[len(values) :].sum()
            return Mixture(False, violation, weights[: len(values)], duals / self._scales)
        # Any prices give a valid bound, and branching does the rest.
        if not self._has_given_up:
            self._has_given_up, status = True, self._highs.getModelStatus()
            logging.getLogger(__name__).warning("HiGHS gave up on a master LP: %s", status.name)
        return Mixture(False, 0.0, np.ones(len(values)), (excess[-1] > 0) / self._scales)

    def _run(
        self, cost: Floats, excess: Floats, summed: list[float]
    ) -> tuple[Floats, Floats] | None:
        """Minimise cost . w, subject to w . excess <= 0, w . summed = 1 and w >= 0."""
        columns, constraints = excess.shape
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = columns, constraints + 1
        lp.col_cost_ = cost
        lp.col_lower_, lp.col_upper_ = [0.0] * columns, [highspy.kHighsInf] * columns
        lp.row_lower_ = [-highspy.kHighsInf] * constraints + [1.0]
        lp.row_upper_ = [0.0] * constraints + [1.0]
        lp.a_matrix_.start_ = list(range(0, (columns + 1) * (constraints + 1), constraints + 1))
        lp.a_matrix_.index_ = list(range(constraints + 1)) * columns
        entries = zip(excess.tolist(), summed, strict=True)
        lp.a_matrix_.value_ = [entry for own, last in entries for entry in (*own, last)]
        pass_model(self._highs, lp)
        if run_highs(self._highs) != highspy.HighsModelStatus.kOptimal:
            return None
        solution = self._highs.getSolution()
        return np.array(solution.col_value), np.maximum(-np.array(solution.row_dual[:-1]), 0.0)
