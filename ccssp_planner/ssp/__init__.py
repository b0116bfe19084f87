"""Constrained and chance-constrained stochastic shortest path problems."""

from ccssp_planner.ssp.policies import Evaluation, evaluate
from ccssp_planner.ssp.problem import Action, GlobalBound, Problem
from ccssp_planner.ssp.solving import Solution, solve

__all__ = ["Action", "Evaluation", "GlobalBound", "Problem", "Solution", "evaluate", "solve"]
