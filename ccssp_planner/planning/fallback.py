"""The decision when there is nothing to plan from: keep the lane and slow down."""

from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.decision import SIGNALS, Decision, Maneuver, Status
from ccssp_planner.planning.memory import Memory


def fallback(
    time: float, status: Status, reason: str, memory: Memory, config: PlannerConfig
) -> Decision:
    """Losing sight of a hazard is no reason to ease off, so harder braking is kept up."""
    rate = max(config.acceleration, -memory.acceleration)
    unseen = time - memory.seen if time > memory.seen else 0.0
    target = memory.commitment.target
    return Decision(
        time=time,
        maneuver=Maneuver.BRAKE if rate >= config.full_braking else Maneuver.SLOW_DOWN,
        target_lane=memory.lane if target is None else target,
        target_speed=max(memory.speed - rate * (unseen + config.step), 0.0),
        acceleration=-rate,
        turn_signal=SIGNALS[memory.commitment.side],
        risk=1.0,
        risk_bound=config.risk_bound,
        status=status,
        reason=reason,
    )
