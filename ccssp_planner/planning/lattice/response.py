"""How the car answers commands: late, and no faster than its limits on jerk allow."""

import math
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lattice.ego import Commands, Ego
from ccssp_planner.planning.lattice.longitudinal import BRAKE, END, FINISH, LonActions


class Nodes(NamedTuple):
    """Of the longitudinal lattice. The car does `reaction_time` later what the plan says now."""

    position: Floats  # [m] as planned
    speed: Floats  # [m/s] as planned
    driven_position: Floats  # [m] where the car is by then
    driven_speed: Floats  # [m/s]
    ramp: Floats  # [s] that building up full braking from there would lose


class Car(NamedTuple):
    """The PlannerConfig's numbers of the same names."""

    reaction_time: float
    jerk_limit: float
    comfortable_jerk: float
    full_braking: float
    step: float


def driven_nodes(lon_actions: LonActions, ego: Ego, config: PlannerConfig) -> Nodes:
    car = Car._make(float(getattr(config, name)) for name in Car._fields)
    last, is_gentle = ego.last_acceleration or 0.0, not is_releasing(ego.last_acceleration, config)
    carried = max(math.fsum(seconds * rate for seconds, rate in ego.pending), -ego.speed)
    return _nodes(lon_actions, ego.speed, last, carried, is_gentle, car)


def still_pending(commands: Commands, reaction_time: float) -> Commands:
    """The part of them that was given within the last `reaction_time`."""
    pending: list[tuple[float, float]] = []
    for seconds, rate in reversed(commands):
        if min(seconds, reaction_time) > 0:
            pending.insert(0, (min(seconds, reaction_time), rate))
        reaction_time -= seconds
    return tuple(pending)


def firm_braking(config: PlannerConfig) -> float:
    """[m/s^2] anything harder is an emergency."""
    return min(2 * config.acceleration, config.full_braking - 0.01)


def is_releasing(last: float | None, config: PlannerConfig) -> bool:
    """Whether the car is still braking as only an emergency asks, which it ends without delay."""
    return last is not None and last < -firm_braking(config) - 1e-6


def delivered(asked: float, before: float, elapsed: float, config: PlannerConfig) -> float:
    """[m/s^2] by now. Other commands are ramped already, but full braking has to build up."""
    if not is_releasing(asked, config):
        return asked
    return max(asked, before - config.jerk_limit * elapsed)


def ramped(wanted: float, last: float | None, elapsed: float, config: PlannerConfig) -> float:
    """The acceleration to ask for now."""
    if last is None or wanted <= -config.full_braking:
        return wanted
    most = config.comfortable_jerk * elapsed
    if is_releasing(last, config):
        most += min(config.jerk_limit * elapsed - most, -firm_braking(config) - last)
    return wanted if abs(wanted - last) <= most else last + math.copysign(most, wanted - last)


@kernel
def _nodes(
    lon_actions: LonActions, speed: float, last: float, carried: float, is_gentle: bool, car: Car
) -> Nodes:
    """The first step gets driven, so its ramp from the `last` command counts in full.

    `carried` is the speed that the pending commands have yet to add [m/s].
    """
    count, late, braking = len(lon_actions.node_start) - 1, car.reaction_time, car.full_braking
    position, planned_speed, driven_position, driven_speed = np.zeros((4, count))
    ramp = np.full(count, np.inf)
    planned_speed[0], driven_speed[0] = speed, speed + carried
    driven_position[0], ramp[0] = late * driven_speed[0], _ramp(last, car)
    for layer in range(len(lon_actions.layer_start) - 1):
        time = car.step * (layer + 1)
        carries_for = min(time, speed / braking)  # [s] for which the car surely rolls
        for lon in range(lon_actions.layer_start[layer], lon_actions.layer_start[layer + 1]):
            if lon_actions.command[lon] == FINISH:
                continue
            node, rate = lon_actions.next_node[lon], lon_actions.acceleration[lon]
            position[node] = lon_actions.position[lon, END]
            planned_speed[node] = lon_actions.end_speed[lon]
            extra = late * (speed + carried / 2) + carried * carries_for
            faster = carried if time <= carries_for else 0.0
            if layer == 0:
                gently = is_gentle and lon_actions.command[lon] != BRAKE
                jerk = car.comfortable_jerk if gently else car.jerk_limit
                rolls = car.step if planned_speed[node] > 0 else speed / max(-rate, 1e-9)
                seconds, change = min(abs(rate - last) / jerk, car.step), last - rate
                lost = change * seconds - math.copysign(jerk * seconds**2 / 2, change)
                extra += lost * max(rolls - seconds / 3, 0.0)
                faster += lost if planned_speed[node] > 0 else 0.0
                rate = last - math.copysign(jerk * seconds, change)
            driven_position[node] = max(position[node] + extra, 0.0)
            driven_speed[node] = max(planned_speed[node] + faster, 0.0)
            ramp[node] = min(ramp[node], _ramp(rate, car))
    return Nodes(position, planned_speed, driven_position, driven_speed, ramp)


@kernel
def _ramp(acceleration: float, car: Car) -> float:
    return max(car.full_braking + acceleration, 0.0) ** 2 / (2 * car.jerk_limit * car.full_braking)
