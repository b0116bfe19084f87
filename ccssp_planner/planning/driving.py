"""The trajectory for a plan, or for a fallback."""

import math
from collections.abc import Sequence

import numpy as np

from ccssp_planner.arrays import Floats, Indices
from ccssp_planner.motion import Trajectory
from ccssp_planner.motion.lane_path import Leg, in_lane
from ccssp_planner.motion.motion import (
    Motion,
    Start,
    X,
    Y,
    as_trajectory,
    build_motion,
    published,
)
from ccssp_planner.motion.speed_profile import Pedals, SpeedPlan
from ccssp_planner.motion.steering import Lateral
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.lattice.commitment import Commitment
from ccssp_planner.planning.lattice.courses import sideways_limits
from ccssp_planner.planning.lattice.longitudinal import END
from ccssp_planner.planning.lattice.response import firm_braking
from ccssp_planner.planning.model import HighwayModel
from ccssp_planner.planning.risk.weights import IN_COSTS
from ccssp_planner.world.carriageway import Carriageway

LIMIT_SPACING = 10  # [m] between the places ahead where the speed limit is heeded
LIMIT_REACH = 300  # [m]
STANDING = 0.5  # [m/s]
JERK_MARGIN = 0.995  # so that no rounding takes a trajectory over its limit


class Driving:
    """Lays trajectories along one carriageway, from one `start` at that `station`."""

    def __init__(
        self, time: float, start: Start, road: Carriageway, station: float, config: PlannerConfig
    ) -> None:
        self._time, self._start, self._config = time, start, config
        self._road, self._station, self.warning = road, station, start.warning

    def across(self, lane: int) -> Lateral:
        """How the start lies across that lane."""
        return in_lane(self._start.pose, self._road.centre_lines[lane], self._along(lane))[1]

    def along_plan(
        self, model: HighwayModel, actions: Indices, commitment: Commitment, offset: float
    ) -> Motion:
        """A change that waits only for its signal's lead begins when that ends, not at a step."""
        wait = (
            commitment.wait(commitment.side, self._time, True, self._config)
            if commitment.side
            else 0.0
        )
        signal_wait = min(wait, self._config.signal_time)
        lon_actions, step = model.choices.lattice.lon[actions], self._config.step
        lanes = model.choices.lat.lane[model.choices.lattice.lat[actions]].tolist()
        changes = [
            (signal_wait if index == math.ceil(signal_wait / step) else index * step, lane)
            for index, lane in enumerate(lanes)
            if index and lane != lanes[index - 1]
        ]
        speeds = np.append(model.choices.nodes.speed[0], model.choices.lon.end_speed[lon_actions])
        end = model.choices.lon.position[lon_actions[-1], END]
        room = self._room(model, self._road.centres[lanes[-1]], end)
        first = model.choices.lat.next_state[model.choices.lattice.lat[actions[0]]]
        is_new = model.choices.states.since[first] < math.inf
        legs = [
            self._leg(0.0, lanes[0], model.choices.states.swerves[first], 0.0 if is_new else offset)
        ]
        legs += [self._leg(begins, lane) for begins, lane in changes]
        return self._built(
            speeds, model.choices.lon.acceleration[lon_actions], room, lanes[-1], legs
        )

    def to_a_stop(self, lane: int, braking: float, commitment: Commitment) -> Motion:
        step, speed = self._config.step, self._start.speed
        steps = max(math.ceil(speed / braking / step), 1)
        speeds = np.maximum(speed - braking * step * np.arange(steps + 1), 0.0)
        leg = self._leg(0.0, lane, self._time < commitment.swerves_until)
        return self._built(speeds, np.full(steps, -braking), math.inf, lane, [leg])

    def trajectory(self, motion: Motion) -> Trajectory:
        points = published(motion)
        heights = np.zeros(len(points))
        if self._road.has_heights:
            heights = self._road.height(self._road.line.project(points[:, [X, Y]])[0])
        return as_trajectory(points, heights)

    def _built(
        self,
        speeds: Floats,
        rates: Floats,
        room: float,
        lane: int,
        legs: Sequence[Leg],
    ) -> Motion:
        """`lane` is the one that it ends in."""
        config = self._config
        plan = SpeedPlan(config.step, speeds, rates, self._limits(lane), room)
        pedals = Pedals(
            acceleration=config.acceleration,
            firm_braking=firm_braking(config),
            comfortable_jerk=JERK_MARGIN * min(config.comfortable_jerk, config.jerk_limit),
            emergency_jerk=JERK_MARGIN * config.jerk_limit,
            reaction_time=config.reaction_time,
        )
        return build_motion(self._time, self._start, plan, pedals, legs)

    def _leg(self, begins: float, lane: int, swerves: bool = False, offset: float = 0.0) -> Leg:
        limits = sideways_limits(self._config, swerves)
        return Leg(float(begins), self._road.centre_lines[lane], self._along(lane), limits, offset)

    def _along(self, lane: int) -> float:
        return float(self._road.distance_along(lane, np.array(self._station)))

    def _limits(self, lane: int) -> Floats:
        """Those ahead that are lower than the one here, which the plan has seen to."""
        limits = self._road.speed_limits(lane, self._station, self._config.bend_acceleration)
        places = np.arange(0, min(len(limits), LIMIT_REACH), LIMIT_SPACING)
        lower = places[limits[places] < limits[0] - STANDING]
        return np.column_stack([lower, limits[lower]])

    def _room(self, model: HighwayModel, goal: float, end: float) -> float:
        """[m] to stop in, short of what will stand in that lane beyond the plan's `end`."""
        (bodies, others, weights, _), clock = model.threats, model.surroundings.clock
        last = clock.steps * clock.per_step
        in_lane = np.abs(others.d[:, last] - goal) < bodies.half_width[others.body]
        stands = (np.abs(others.speed[:, last]) < STANDING) & (
            weights.value[:, IN_COSTS, 0, 0] > 0.5
        )
        bumpers = (others.s[:, last] - bodies.half_length[others.body])[in_lane & stands]
        return float(bumpers[bumpers > end].min(initial=math.inf)) - self._config.standstill_gap
