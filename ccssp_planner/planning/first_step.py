"""The policy's first action as a command: its targets, and whether it keeps to the bounds."""

from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.decision import Status
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.lattice.longitudinal import LonActions
from ccssp_planner.planning.lattice.response import ramped
from ccssp_planner.planning.proposal import Proposal
from ccssp_planner.planning.screening import Screened


def targets(
    ego: Ego, lon_actions: LonActions, lon: int, elapsed: float, config: PlannerConfig
) -> tuple[float, float]:
    """The acceleration to ask for on the way to that move's, and the speed that it leads to."""
    wanted = float(lon_actions.acceleration[lon])
    acceleration = ramped(wanted, ego.last_acceleration, elapsed, config)
    if acceleration == wanted:
        return wanted, float(lon_actions.end_speed[lon])
    highest = max(ego.speed, ego.desired_speed)
    return acceleration, min(max(ego.speed + acceleration * config.step, 0.0), highest)


def status_of(
    proposal: Proposal,
    screened: Screened,
    first_risk: float,
    allowance: float,
    config: PlannerConfig,
) -> tuple[Status, str]:
    choice = proposal.choice
    if screened.invalid:
        return Status.INVALID_INPUT, "; ".join(screened.invalid)
    if proposal.is_rejected:
        return Status.OVER_BUDGET, proposal.objections[-1]
    if allowance < first_risk <= config.risk_bound:
        return Status.OVER_BUDGET, "the trip's risk budget is spent"
    if not choice.risk <= config.risk_bound:
        return Status.OVER_BUDGET, "no policy meets the risk bound"
    if not choice.harsh_risk <= config.harsh_probability:
        return Status.OVER_BUDGET, "no policy was found that meets the comfort bound as well"
    return Status.OK, ""
