"""Decisions as a velocity limit for Autoware, which goes on driving by its own plan.

Autoware's selector keeps each sender's limit until it is cleared. It passes on the lowest speed,
with the constraints of the sender whose max_jerk is largest, even if that is another sender.
"""

import math
from typing import Any, NamedTuple

from ccssp_planner.planning import Decision, Maneuver, Planner, Status
from ccssp_planner.stack.messages import New

SENDER = "ccssp_planner"
LIMIT_TYPE = "autoware_internal_planning_msgs/msg/VelocityLimit"
CLEAR_TYPE = "autoware_internal_planning_msgs/msg/VelocityLimitClearCommand"
LIMIT_TOPIC = "/planning/scenario_planning/max_velocity_candidates"
CLEAR_TOPIC = "/planning/scenario_planning/clear_velocity_limit"

HEADROOM = 1.0  # [m/s] a limit at the measured speed would follow every dip, and never come back
CRAWL = 1.0  # [m/s] the lowest limit: stopping, and pulling away again, are left to Autoware
FAULT_TIME = 3.0  # [s] after the last sound plan, for which a fault goes on slowing the car
JERK_TIME = 0.3  # [s] in which BRAKE builds up

# From Autoware's common.param.yaml: the hardest that it plans to brake, and its everyday jerk.
HARDEST_DECELERATION = 2.5  # [m/s^2]
HARDEST_JERK = 1.5  # [m/s^3]
NORMAL_JERK = 1.0  # [m/s^3]


class Limit(NamedTuple):
    """With a max_jerk of 0 the selector never takes our constraints, so Autoware's own apply."""

    speed: float  # [m/s]
    min_acceleration: float = -HARDEST_DECELERATION
    min_jerk: float = -HARDEST_JERK
    max_jerk: float = 0.0


NO_LIMIT = Limit(speed=100.0)  # the selector caps every limit at Autoware's max_vel


class Advisor:
    """Says, cycle by cycle, which limit Autoware should have from us."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._last_sound = -math.inf  # [s] time of the last plan made from sound inputs

    def limit(self, decision: Decision, planner: Planner) -> Limit | None:
        """None where the planner knows nothing that Autoware should act on."""
        is_sound = decision.status in (Status.OK, Status.OVER_BUDGET)
        if is_sound:
            self._last_sound = decision.time
        elif decision.status is Status.OFF_ROAD or decision.time < self._last_sound:
            self.reset()
        if decision.time - self._last_sound > FAULT_TIME:
            return None
        desired, rate = _desired_speed(planner), -decision.acceleration
        if rate <= 0:
            return Limit(max(decision.target_speed, min(decision.target_speed + HEADROOM, desired)))
        speed = max(decision.target_speed, min(CRAWL, desired))
        if not is_sound and rate <= planner.config.acceleration:
            # Autoware may be making its comfortable stop for the same fault. Leave that gentle.
            return Limit(speed)
        # These may replace another sender's constraints, so they are no weaker than those can be.
        deceleration = max(rate, HARDEST_DECELERATION)
        if decision.maneuver is Maneuver.BRAKE:
            jerk = deceleration / JERK_TIME
            return Limit(speed, -deceleration, min_jerk=-jerk, max_jerk=jerk)
        return Limit(speed, -deceleration, max_jerk=NORMAL_JERK)


def limit_message(new: New, stamp: Any, limit: Limit) -> Any:
    constraints = new(
        f"{LIMIT_TYPE}Constraints",
        min_acceleration=limit.min_acceleration,
        min_jerk=limit.min_jerk,
        max_jerk=limit.max_jerk,
    )
    return new(
        LIMIT_TYPE,
        stamp=stamp,
        max_velocity=limit.speed,
        use_constraints=True,  # without, the selector enters Autoware's normal ones in our name
        constraints=constraints,
        sender=SENDER,
    )


def clear_message(new: New, stamp: Any) -> Any:
    return new(CLEAR_TYPE, stamp=stamp, command=True, sender=SENDER)


def _desired_speed(planner: Planner) -> float:
    """[m/s] where the ego was last seen. Headroom above it would have the car hunt around it."""
    config, memory = planner.config, planner.memory
    if memory.carriageway is None:  # a clock that jumped back has wiped the memory
        allowed = math.inf
    else:
        road = planner.carriageway
        allowed = road.allowed_speed(
            memory.lane, memory.station, config.acceleration / 2, config.bend_acceleration
        )
    return allowed if config.desired_speed < 0 else min(allowed, config.desired_speed)
