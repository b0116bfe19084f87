"""What an action costs whatever the other drivers intend, and the price on its risk."""

import functools
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.lattice.lateral import LatActions
from ccssp_planner.planning.lattice.longitudinal import SPEED_TOLERANCE, LonActions
from ccssp_planner.planning.lattice.product import Lattice
from ccssp_planner.planning.lattice.response import is_releasing
from ccssp_planner.planning.risk.surroundings import LOOKAHEAD

LOOKAHEAD_WEIGHT = 0.5  # below 1, so that progress now beats progress after the horizon
SPEEDING = 4.0  # metres lost for each one gained above the desired speed
# A metre's worth in the first step and in the last. Were they equal, closing a gap would be
# planned for the end of every horizon, where it is least risky, and so never be done.
WORTH = (1.45, 0.55)
# Later cycles can still avoid what is far off, so its price falls. The bound counts it in full.
PRICE_HALF_LIFE = 2.0  # [s]
LEAST_PRICE = 0.18  # of cost_collision


class OwnCosts(NamedTuple):
    """By term."""

    lon: dict[str, Floats]  # [longitudinal action]
    lat: dict[str, Floats]  # [(in a step, after the horizon), lateral action]

    def by_action(self, lattice: Lattice) -> Floats:
        along, across = (functools.reduce(np.add, own.values()) for own in (self.lon, self.lat))
        last = len(lattice.successor)
        rest = across[0].take(lattice.lat[:last]), across[1].take(lattice.lat[last:])
        return along.take(lattice.lon) + np.concatenate(rest)

    def by_term(self, lattice: Lattice, actions: Indices) -> dict[str, Floats]:
        is_last = (actions >= len(lattice.successor)).astype(int)
        along = {name: own[lattice.lon[actions]] for name, own in self.lon.items()}
        return along | {name: own[is_last, lattice.lat[actions]] for name, own in self.lat.items()}


def risk_prices(config: PlannerConfig) -> Floats:
    """[layer] the cost of a certain collision."""
    times = np.arange(config.steps + 1) * config.step
    return config.cost_collision * np.maximum(0.5 ** (times / PRICE_HALF_LIFE), LEAST_PRICE)


def own_costs(
    ego: Ego, lon_actions: LonActions, lat_actions: LatActions, config: PlannerConfig
) -> OwnCosts:
    slow = config.cost_slow_down
    brake = config.cost_brake + config.horizon * config.cost_headway  # so never just for a gap
    effort = np.array([config.cost_maintain, config.cost_speed_up, slow, 4 * slow, brake, 0])
    lost = _metres_lost(lon_actions, ego.speed, ego.desired_speed, config.acceleration, config.step)
    jerk, first = np.zeros(len(lost)), slice(lon_actions.layer_start[1])
    if ego.last_acceleration is not None and not is_releasing(ego.last_acceleration, config):
        jerk[first] = np.abs(lon_actions.acceleration[first] - ego.last_acceleration)
    seconds = np.array([[config.step], [LOOKAHEAD_WEIGHT * LOOKAHEAD]])
    return OwnCosts(
        lon={
            "progress": config.cost_progress * lost,
            "pedals": config.step * effort[lon_actions.command],
            "jerk": config.cost_jerk * jerk,
        },
        lat={
            "steering": lat_actions.cost[np.newaxis].repeat(2, axis=0),
            "lane": seconds * ego.lane_costs[lat_actions.lane],
        },
    )


@kernel
def recovery(shortfall: float, acceleration: float) -> float:
    """[m] lost after the horizon while speeding up again."""
    return shortfall * min(shortfall / (2 * acceleration), LOOKAHEAD)


@kernel
def _metres_lost(
    lon_actions: LonActions, speed: float, desired_speed: float, acceleration: float, step: float
) -> Floats:
    """[lon]. A car that is too fast need only slow down gently."""
    lost, steps = np.empty(len(lon_actions.command)), len(lon_actions.layer_start) - 2
    for layer in range(steps + 1):
        worth = WORTH[0] + (WORTH[1] - WORTH[0]) * layer / (steps - 1)
        excused = max(desired_speed, speed - acceleration * step * (layer + 1))
        for lon in range(lon_actions.layer_start[layer], lon_actions.layer_start[layer + 1]):
            short = max(desired_speed - lon_actions.end_speed[lon], 0.0)
            excess = lon_actions.end_speed[lon] - excused
            if layer == steps:
                lost[lon] = LOOKAHEAD_WEIGHT * recovery(short, acceleration)
            else:
                lost[lon] = (
                    worth * step * (SPEEDING * excess if excess > SPEED_TOLERANCE else short)
                )
    return lost
