"""The decision when there is nothing to plan from: keep the lane and slow down."""

from collections.abc import Sequence

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.decision import SIGNALS, Decision, Maneuver, Status
from ccssp_planner.planning.memory import Memory
from ccssp_planner.world import Road, Vehicle
from ccssp_planner.world.carriageway import Carriageway

STOPS_SHORT = 2.0  # [m] of a leader
SIDE_ROOM = 0.3  # [m]
MARGIN = 1.2  # on the braking that is needed


def fallback(
    time: float,
    status: Status,
    reason: str,
    braking: float,
    memory: Memory,
    road: Road,
    config: PlannerConfig,
) -> Decision:
    """Losing sight of a hazard is no reason to ease off, so harder braking is kept up."""
    rate = max(config.acceleration, -memory.acceleration, braking)
    unseen = time - memory.seen if time > memory.seen else 0.0
    lane, lane_id = memory.target_lane, ""
    if memory.carriageway is not None:
        here = road.carriageways[memory.carriageway]
        lane, lane_id = here.number(lane, memory.station), here.lane_id(lane, memory.station)
    return Decision(
        time=time,
        maneuver=Maneuver.BRAKE if rate >= config.full_braking else Maneuver.SLOW_DOWN,
        target_lane=lane,
        target_lane_id=lane_id,
        target_speed=max(memory.speed - rate * (unseen + config.step), 0.0),
        acceleration=-rate,
        turn_signal=SIGNALS[memory.commitment.side],
        risk=1.0,
        risk_bound=config.risk_bound,
        status=status,
        reason=reason,
    )


def needed_braking(
    ego: Vehicle, agents: Sequence[Vehicle], road: Carriageway, config: PlannerConfig
) -> float:
    """[m/s^2] to stay behind all that is in the ego's path, now or within a second."""
    located = road.locate([ego, *agents])
    ahead, aside, faster, sideways = (values[1:] - values[0] for values in located[:4])
    length, width = np.array([(one.length, one.width) for one in agents]).reshape(-1, 2).T
    nearest = np.minimum(np.abs(aside), np.abs(aside + sideways))
    in_path = (ahead > 0) & (nearest < (width + ego.width) / 2 + SIDE_ROOM)
    closing = np.maximum(-faster, 0.0)
    room = ahead - (length + ego.length) / 2 - STOPS_SHORT - closing * config.reaction_time
    needed = (closing**2 / (2 * np.maximum(room, 0.1)))[in_path].max(initial=0.0)
    return min(MARGIN * float(needed), config.full_braking)


def stopping_path(decision: Decision, memory: Memory, road: Road, config: PlannerConfig) -> Floats:
    """[step, xy] along the target lane's centre. Empty unless the ego is known to be in a lane."""
    if memory.carriageway is None or decision.status is Status.OFF_ROAD:
        return np.empty((0, 2))
    here, rate = road.carriageways[memory.carriageway], -decision.acceleration
    times = max(decision.time - memory.seen, 0.0) + config.step * np.arange(config.steps + 1)
    times = np.minimum(times, memory.speed / rate)
    stations = memory.station + memory.speed * times - rate * times**2 / 2
    return here.to_map(stations, np.full(len(times), here.centres[memory.target_lane]))
