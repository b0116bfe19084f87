"""The decision when there is nothing to plan from: keep the lane and slow down.

If that goes on, it becomes a minimum-risk manoeuvre: a stop in the lane, with hazard lights.
"""

import math
from collections.abc import Sequence

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.decision import SIGNALS, Decision, Maneuver, Status
from ccssp_planner.planning.memory import Memory
from ccssp_planner.prediction.tracking.tracks import REMEMBERED, believed
from ccssp_planner.world import Road, Vehicle
from ccssp_planner.world.carriageway import Carriageway

STOPS_SHORT = 2.0  # [m] of a leader
SIDE_ROOM = 0.3  # [m]
NEXT_LANE = 3.0  # [m] of room at the side, within which a vehicle is a neighbour
SEEN_BRAKING = 1.5  # [m/s^2] any less may be noise
MARGIN = 1.2  # on the braking that is needed
UNSEEN_BRAKING = 2.0  # [m/s^2] with which traffic that stays unseen is assumed to stop
MOST_ON_ASSUMPTION = 4.0  # [m/s^2] for that assumption's sake, with traffic unseen behind as well


def is_minimum_risk(time: float, status: Status, memory: Memory, config: PlannerConfig) -> bool:
    has_planned = memory.planned > -np.inf
    is_lasting = has_planned and time - memory.planned > config.lost_input_time
    return is_lasting and status is not Status.OFF_ROAD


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
        hazard_lights=is_minimum_risk(time, status, memory, config),
        risk=1.0,
        risk_bound=config.risk_bound,
        status=status,
        reason=reason,
    )


def needed_braking(
    ego: Vehicle, agents: Sequence[Vehicle], road: Carriageway, config: PlannerConfig
) -> float:
    """[m/s^2] to stay behind all that is in the ego's path, now or within a second."""
    gap, speeds, room_aside = _ahead_of(ego, agents, road)
    closing = np.maximum(speeds[0] - speeds[1:], 0.0)
    leads = (room_aside < SIDE_ROOM) & (gap > -ego.length)
    return _to_shed(closing[leads], gap[leads], config)


def blind_braking(
    time: float,
    ego: Vehicle,
    memory: Memory,
    is_lasting: bool,
    road: Carriageway,
    config: PlannerConfig,
) -> float:
    """[m/s^2] for the traffic that was last seen, and for the end of the ego's lane.

    Whoever was braking goes on to a stop. Once the blindness `is_lasting`, so may everyone, and a
    slower neighbour may cut in.
    """
    (vehicles, braking), located = believed(memory.tracks, road), road.locate([ego])
    driven = math.dist((ego.x, ego.y), memory.planned_from)  # [m] since anyone was seen
    gap, speeds, room_aside = _ahead_of(ego, vehicles, road)  # as they were then
    age = min(time - memory.tracks.time, 2 * REMEMBERED)
    was_ahead = (age <= REMEMBERED) & (gap + driven > -ego.length)
    leads = was_ahead & (room_aside < SIDE_ROOM)
    closing, gap_now = np.maximum(speeds[0] - speeds[1:], 0.0), gap + speeds[1:] * age
    stops = leads & (braking > SEEN_BRAKING)
    at_rest = gap[stops] + np.maximum(speeds[1:][stops], 0.0) ** 2 / (2 * braking[stops])
    needed = max(
        _to_shed(closing[leads], gap_now[leads], config), _to_shed(speeds[:1], at_rest, config)
    )
    if is_lasting:
        beside = was_ahead & (room_aside < NEXT_LANE) & (gap_now > 0)
        room = (gap + speeds[1:] ** 2 / (2 * UNSEEN_BRAKING))[leads & (speeds[1:] > 0)]
        assumed = max(
            _to_shed(speeds[:1], room, config),
            _to_shed(closing[beside], gap_now[beside], config),
        )
        needed = max(needed, min(assumed, MOST_ON_ASSUMPTION))
    lane, _ = road.nearest_lane(located.station[0], located.lateral[0])
    to_end = road.to_end(lane, located.station[0]) - ego.length / 2
    return max(needed, _to_shed(speeds[:1], np.array([to_end]), config))


def stopping_path(decision: Decision, memory: Memory, road: Road, config: PlannerConfig) -> Floats:
    """[step, xy] along the target lane's centre. Empty unless the ego is known to be in a lane."""
    if memory.carriageway is None or decision.status is Status.OFF_ROAD:
        return np.empty((0, 2))
    here, rate = road.carriageways[memory.carriageway], -decision.acceleration
    times = max(decision.time - memory.seen, 0.0) + config.step * np.arange(config.steps + 1)
    times = np.minimum(times, memory.speed / rate)
    stations = memory.station + memory.speed * times - rate * times**2 / 2
    return here.to_map(stations, np.full(len(times), here.centres[memory.target_lane]))


def _ahead_of(
    ego: Vehicle, agents: Sequence[Vehicle], road: Carriageway
) -> tuple[Floats, Floats, Floats]:
    """The gap from the ego's front to each rear [m], the speeds of the ego and then of the others,
    and the least room at the side within a second [m]."""
    located = road.locate([ego, *agents])
    ahead = located.station[1:] - located.station[0]
    aside = located.lateral[1:] - located.lateral[0]
    sideways = located.lateral_speed[1:] - located.lateral_speed[0]
    length, width = np.array([(one.length, one.width) for one in agents]).reshape(-1, 2).T
    nearest = np.minimum(np.abs(aside), np.abs(aside + sideways))
    return ahead - (length + ego.length) / 2, located.speed, nearest - (width + ego.width) / 2


def _to_shed(speeds: Floats, gaps: Floats, config: PlannerConfig) -> float:
    """[m/s^2] to lose each of those speeds within its gap."""
    room = gaps - STOPS_SHORT - speeds * config.reaction_time
    needed = (speeds**2 / (2 * np.maximum(room, 0.1))).max(initial=0.0)
    return min(MARGIN * float(needed), config.full_braking)
