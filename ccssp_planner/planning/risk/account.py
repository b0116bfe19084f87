"""The trip's risk account, which keeps replanning from spending the same budget again and again.

It gains one bound each horizon, holds one at most, and pays for the risk that is really driven.
"""

from dataclasses import dataclass

from ccssp_planner.planning.config import PlannerConfig


@dataclass(frozen=True)
class Account:
    """In units of the bound, so that a change of `risk_bound` carries over."""

    balance: float = 1.0
    spending: float = 0.0  # [1/s] by the step that is being driven

    def after(self, seconds: float, config: PlannerConfig) -> "Account":
        driven = min(seconds, config.step)
        balance = self.balance + seconds / config.horizon - driven * self.spending
        return Account(min(max(balance, 0.0), 1.0))

    def allowance(self, config: PlannerConfig) -> float:
        """The most that a first step may risk: what is there, and what comes in meanwhile."""
        return config.risk_bound * (self.balance + config.step / config.horizon)

    def driving(self, first_step_risk: float, config: PlannerConfig) -> "Account":
        share = first_step_risk / config.risk_bound if config.risk_bound else 0.0
        return Account(self.balance, share / config.step)
