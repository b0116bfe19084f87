"""What a short gap costs. This only chooses among policies: none of it is risk."""

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel, leaf
from ccssp_planner.planning.risk import terms
from ccssp_planner.planning.risk.encounter import Step, spread_over_moves
from ccssp_planner.planning.risk.intent import ramp
from ccssp_planner.planning.risk.obstacles import LOOKAHEAD, Obstacles
from ccssp_planner.planning.risk.terms import Settings

LOOKAHEAD_WEIGHT = 0.5  # below 1, so that progress now beats progress after the horizon
# A short gap at the horizon's end lasts. Were it free, every plan would close up in its last steps,
# and publish a risk that is never driven.
LASTING = 6.0  # steps
MOST_LASTING = 0.04  # of cost_headway; a much shorter gap would not be left to last
# A gap that opens by up to so many m/s counts as it will be after so many seconds. Otherwise the
# ego would drop far below its leader's speed, to end a short gap a little sooner.
OPENING = (2.0, 3.0)
MUCH_TOO_SHORT = (0.5, 0.8)  # of the wanted gap; below that, one that closes counts likewise
MOVING = (3.0, 6.0)  # [m/s] of that leader; pulling out round a slower one has to close the gap
SETTLES_IN = 1.0  # [s]
SLACK = 0.85  # of the wanted gap; speeds come in steps, so a plan cannot end on it exactly
RUSHING = 0.4  # of cost_headway, for each gentle rate that it takes to stay behind a leader
UNHURRIED = 0.7  # of the gentle rate, which may be needed at no cost
BLIND_SPOT = (
    3.0,
    6.0,
)  # [m] from the ego's nose to a neighbour's tail, over which it comes into view
BLIND_SPOT_SPEEDS = (12.0, 18.0)  # [m/s] from a queue, where it cannot be helped, to open road
KEEPING_PACE = (0.8, 1.6)  # [m/s] of difference, from lingering to passing


@leaf
def crowding_costs(
    obstacles: Obstacles, one: int, layer: int, step: Step, settings: Settings, out: Floats
) -> None:
    position, speed = obstacles.position[one, layer], obstacles.speed[one, layer]
    at_rest, is_last = settings.standstill_gap + obstacles.standoff[one], layer == step.layer
    ahead, behind = step.work[0], step.work[1]
    for node, own_speed in enumerate(step.ends.speed):
        apart = position - step.ends.position[node]
        gap = abs(apart) - obstacles.reach_along[one]
        ahead[node] = behind[node] = 0.0
        if apart > 0:
            ahead[node] = crowding_ahead(gap, at_rest, own_speed, speed, is_last, settings)
        else:
            behind[node] = crowding_behind(gap, at_rest, own_speed, speed, settings)
    spread_over_moves(ahead, step.target, out[terms.TAILGATING])
    spread_over_moves(behind, step.target, out[terms.CROWDING_FOLLOWER])


@leaf
def lingering(
    obstacles: Obstacles, one: int, layer: int, step: Step, settings: Settings, out: Floats
) -> None:
    """[move] for keeping pace just behind a fast neighbour's shoulder, where they may not look."""
    position, speed = obstacles.position[one, layer], obstacles.speed[one, layer]
    cost = settings.cost_blind_spot * (LASTING / 2 if layer == step.layer else 1.0)
    cost *= ramp(speed, *BLIND_SPOT_SPEEDS)
    by_node = step.work[0]
    for node, own_speed in enumerate(step.ends.speed):
        ahead = position - step.ends.position[node]
        behind_tail = ahead - obstacles.reach_along[one]
        inside = ramp(ahead, -BLIND_SPOT[0], 0.0) * (1 - ramp(behind_tail, *BLIND_SPOT))
        by_node[node] = cost * inside * (1 - ramp(abs(own_speed - speed), *KEEPING_PACE))
    spread_over_moves(by_node, step.target, out)


@kernel
def crowding_ahead(
    gap: float, at_rest: float, speed: float, leader: float, is_last: bool, settings: Settings
) -> float:
    wanted = at_rest + settings.time_headway * speed
    opening = min(max(leader - speed, 0.0), OPENING[0]) * OPENING[1]
    closing = min(max(speed - leader, 0.0), OPENING[0]) * OPENING[1]
    closing *= (1 - ramp(gap / wanted, *MUCH_TOO_SHORT)) * ramp(leader, *MOVING)
    cost = short_gap(gap + opening - closing, wanted, settings.cost_headway)
    if is_last:
        later = gap + opening - max(speed - leader, 0.0) * SETTLES_IN
        cost += (
            LASTING
            * settings.cost_headway
            * min(short_gap(later, SLACK * wanted, 1.0), MOST_LASTING)
        )
    if speed > leader:
        room = max(gap - at_rest, gap / 2, 0.1)
        needed = min((speed - leader) ** 2 / (2 * room), settings.full_braking)
        cost += (
            RUSHING * settings.cost_headway * max(needed / settings.acceleration - UNHURRIED, 0.0)
        )
    return cost + (_held_up(gap - at_rest, leader, speed, settings) if is_last else 0.0)


@kernel
def crowding_behind(
    gap: float, at_rest: float, speed: float, follower: float, settings: Settings
) -> float:
    """Of moving in ahead of a driver, who should have room to slow down as drivers usually do."""
    closing = max(follower - speed, 0.0)
    slowing = closing * (settings.response_time + closing / (2 * settings.response_braking))
    wanted = at_rest + settings.time_headway * max(follower, 0.0) / 2 + slowing
    return short_gap(gap, wanted, settings.cost_headway)


@kernel
def recovery(shortfall: float, acceleration: float) -> float:
    """[m] lost after the horizon while speeding up again. A slow leader's loss includes it."""
    return shortfall * min(abs(shortfall) / (2 * acceleration), LOOKAHEAD)


@kernel
def short_gap(gap: float, wanted: float, cost: float) -> float:
    """All of `cost` with no gap, falling with the square of the shortfall."""
    return cost * min(1.0 - gap / wanted, 1.0) ** 2 if gap < wanted else 0.0


@kernel
def _held_up(room: float, speed: float, own_speed: float, settings: Settings) -> float:
    """The cost after the horizon of a leader at `speed`, with `room` beyond the gap at rest."""
    blocked = (settings.desired_speed - speed) * LOOKAHEAD + settings.time_headway * max(speed, 0.0)
    own = max(recovery(settings.desired_speed - own_speed, settings.acceleration), 0.0)
    return settings.cost_progress * LOOKAHEAD_WEIGHT * max(blocked - room - own, 0.0)
