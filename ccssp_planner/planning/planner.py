"""The planner: locate, predict, build, solve, commit."""

import functools
import math
from collections.abc import Sequence
from dataclasses import replace
from time import monotonic
from typing import Any

import numpy as np

from ccssp_planner.arrays import Flags
from ccssp_planner.errors import InputError
from ccssp_planner.motion.continuation import afresh, reckoned, start_from
from ccssp_planner.motion.motion import Start
from ccssp_planner.planning.choice import Choice, choose, price_guesses
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.cost.lanes import lane_costs
from ccssp_planner.planning.decision import SIGNALS, Decision, Status
from ccssp_planner.planning.driving import Driving
from ccssp_planner.planning.explain import explanation
from ccssp_planner.planning.explain.alternatives import alternatives
from ccssp_planner.planning.explain.attribution import risk_sources
from ccssp_planner.planning.explain.paths import likely_paths
from ccssp_planner.planning.fallback import blind_braking, fallback, is_minimum_risk, needed_braking
from ccssp_planner.planning.first_step import status_of, targets
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.lattice.lateral import NO_ESCAPE, Openings, lateral_shifts
from ccssp_planner.planning.lattice.longitudinal import END
from ccssp_planner.planning.locating import Observed, ego_of, observe
from ccssp_planner.planning.memory import Memory
from ccssp_planner.planning.model import HighwayModel, build_model
from ccssp_planner.planning.risk.branching import mode_of
from ccssp_planner.planning.risk.giving_way import with_giving_way
from ccssp_planner.planning.risk.surroundings import surroundings
from ccssp_planner.planning.route.mandatory_changes import leeway_of
from ccssp_planner.planning.route.merging import Merge, Negotiation, plan_merge
from ccssp_planner.planning.route.navigation import (
    Directions,
    Goal,
    trip_warnings,
)
from ccssp_planner.planning.rules import allowed_actions, with_prudent_start
from ccssp_planner.planning.screening import ego_defect, missing_warning, pose_warning, screen
from ccssp_planner.planning.situation import Situation, openings_in
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.tracking.tracks import update_tracks
from ccssp_planner.ssp.methods import load_solver_kernels
from ccssp_planner.ssp.outcome import Effort
from ccssp_planner.world import Road, Scene, Vehicle
from ccssp_planner.world.carriageway import Carriageway

HIGHS_TIME_LIMIT = 30.0  # [s] for the methods that max_passes does not bound
MAP_ENDS = "the map ends within the horizon; the road is assumed to carry on straight"


class Planner:
    """Call `plan` once a cycle. It keeps the tracks' history and any lane change under way.

    The supported names are `plan` and `reset`, and `config`, `goal` and `engaged`, which may be set
    between cycles.
    """

    def __init__(self, road: Road, config: PlannerConfig | None = None) -> None:
        self.road = road
        self._config = config or PlannerConfig()
        self._drivers = DriverModel.load(self._config.driver_model)
        self.engaged: bool | None = True  # whether the car follows us; None if that is not known
        self.via: frozenset[int] = frozenset()  # lanelets that the way to the goal should keep to
        self._goal: Goal | None = None
        self.reset()
        # Once it has seen a block this large freed, glibc keeps a cycle's arrays for the next one
        # instead of handing their pages back, and faulting them in again doubles the cycle time.
        np.empty(30_000_000, dtype=np.uint8)

    @property
    def config(self) -> PlannerConfig:
        return self._config

    @config.setter
    def config(self, config: PlannerConfig) -> None:
        if config.driver_model != self._config.driver_model:
            self._drivers = DriverModel.load(config.driver_model)
        self._config = config

    @property
    def goal(self) -> Goal | None:
        """A map position to route to, or None to stay on the main road.

        One that is off the map or out of reach is refused in the decisions' warnings.
        """
        return self._goal

    @goal.setter
    def goal(self, goal: Sequence[float] | None) -> None:
        try:
            x, y = (0.0, 0.0) if goal is None else map(float, goal)
        except (TypeError, ValueError):
            raise InputError(f"goal: expected (x, y) or None, got {goal!r}") from None
        self._goal, self.via = None if goal is None else (x, y), frozenset()

    def reset(self) -> None:
        """Forget everything seen and decided. A scene from the past does this too."""
        self.memory = Memory()

    def plan(self, scene: Scene, *, time_limit: float = math.inf) -> Decision:
        """Decide what to do now. Bad input gives a cautious decision whose status says why.

        With a `time_limit` [s] the solver may settle for a wider gap, so results no longer repeat.
        """
        deadline = monotonic() + time_limit
        located = self._locate(scene.time, scene.ego)
        if isinstance(located, Decision):
            return located
        situation = self._predict(scene, *located)
        model, allowed = self._build(situation)
        choice, solve_time = self._solve(model, allowed, deadline)
        return self._commit(situation, model, allowed, choice, solve_time)

    def fall_back(
        self,
        time: float,
        status: Status,
        reason: str,
        ego: Vehicle | None = None,
        agents: Sequence[Vehicle] | None = None,
    ) -> Decision:
        """Keep the lane and slow down, for a cycle that has no usable scene or no plan.

        It brakes as hard as the `agents` demand, or else the vehicles that were last seen.
        """
        config, start = self.config, None
        if ego is not None and not ego_defect(time, ego):
            if not self._observe(time, ego).fault:
                start = self._start(time, ego)
        elif (last := self.memory.motion) and 0 <= time - last.time <= config.horizon:
            start = reckoned(last, time)
        # One failed solve does not abort a change: the inputs are fine, and so was the last plan.
        recent = 0 <= time - self.memory.planned <= config.input_timeout
        if not (status is Status.SOLVER_FAILURE and recent):
            self._remember(commitment=self.memory.commitment.ended(), negotiation=Negotiation())
        if start is None:
            self._remember(motion=None)
            return fallback(time, status, reason, 0.0, self.memory, self.road, config)

        road, ego = self.carriageway, ego if ego and not ego_defect(time, ego) else None
        ego = ego or start.as_vehicle(config.ego_length, config.ego_width)
        if agents is None:
            is_lasting = is_minimum_risk(time, status, self.memory, config)
            braking = blind_braking(time, ego, self.memory, is_lasting, road, config)
        else:
            braking = needed_braking(ego, screen(agents).agents, road, config)
        decision = fallback(time, status, reason, braking, self.memory, self.road, config)
        driving = Driving(time, start, road, float(road.locate([ego]).station[0]), config)
        motion = driving.to_a_stop(
            self.memory.target_lane, -decision.acceleration, self.memory.commitment
        )
        self._remember(motion=motion)
        warnings = (start.warning,) if start.warning else ()
        return replace(decision, trajectory=driving.trajectory(motion), warnings=warnings)

    @property
    def carriageway(self) -> Carriageway:
        """The one that the ego was last seen on."""
        return self.road.carriageways[self.memory.carriageway or 0]

    def _remember(self, **changes: Any) -> None:
        self.memory = self.memory._replace(**changes)

    def _locate(self, time: float, vehicle: Vehicle) -> tuple[Ego, Driving, Directions] | Decision:
        """The ego in lane coordinates and its trajectory's start, or else the fallback."""
        if cause := ego_defect(time, vehicle):
            return self.fall_back(time, Status.INVALID_INPUT, cause)
        seen = self._observe(time, vehicle)
        if seen.fault:
            return self.fall_back(time, Status.OFF_ROAD, seen.fault, vehicle)
        config, road, memory = self.config, self.carriageway, self.memory
        lateral, speed = seen.position.lateral, seen.position.speed
        commitment = memory.commitment.observed(time, lateral, speed, road, config)
        commitment = commitment.ended() if self.engaged is False else commitment
        self._remember(commitment=commitment)
        driving = Driving(time, self._start(time, vehicle), road, memory.station, config)
        steering = driving.across(self.memory.target_lane)
        ego = ego_of(self.memory, time, vehicle, seen.position, steering, road, config)
        return ego, driving, seen.directions

    def _start(self, time: float, vehicle: Vehicle) -> Start:
        if self.engaged:
            return start_from(self.memory.motion, time, vehicle, self.config.reaction_time)
        cause = "the operation mode is not known" if self.engaged is None else ""
        return afresh(self.memory.motion, time, vehicle, cause)

    def _observe(self, time: float, vehicle: Vehicle) -> Observed:
        """Remember where the ego is."""
        if time < self.memory.seen:
            self.reset()
        self.memory, seen = observe(self.memory, time, vehicle, self.road, self.goal, self.via)
        return seen

    def _predict(self, scene: Scene, ego: Ego, driving: Driving, found: Directions) -> Situation:
        """Everyone's forecast, and what the ego wants in that traffic."""
        road, config, memory = self.carriageway, self.config, self.memory
        time, screened = float(scene.time), screen(scene.agents)
        tracks, traffic = update_tracks(
            memory.tracks,
            time,
            screened.agents,
            road,
            config.track_memory,
            scene.ego,
            scene.measured,
        )
        is_changing, merge = memory.commitment.target is not None, Merge()
        leeway, pace = leeway_of(found, road, memory.place, is_changing, config)
        if self.engaged is not False:
            surprises = self._drivers.surprises
            merge = plan_merge(
                memory.negotiation, time, ego, traffic, road, leeway, surprises, config
            )
        self._remember(tracks=tracks, negotiation=merge.negotiation)
        ego = ego._replace(desired_speed=min(ego.desired_speed, merge.speed, pace))
        ego = ego._replace(
            lane_costs=lane_costs(ego, traffic, road, leeway, merge.negotiation.side, config)
        )
        signalling = memory.commitment.side != 0
        around = surroundings(
            ego, tracks.vehicles[: tracks.likely], traffic, road, self._drivers, config, signalling
        )
        return Situation(scene, ego, driving, screened, merge, around)

    def _build(self, situation: Situation) -> tuple[HighwayModel, Flags]:
        road, config, commitment = self.carriageway, self.config, self.memory.commitment
        time, ego = situation.scene.time, situation.ego
        openings = Openings(waits={})
        if self.engaged is not False:
            openings = openings_in(situation, commitment, config)
        shifts, escapes = lateral_shifts(ego, road.centres, commitment, openings, config)
        around, asked = with_giving_way(
            situation.around, situation.merge.request, ego.speed, config
        )
        model = build_model(ego, shifts, escapes, around, asked, self._drivers, config)
        account = self.memory.account.after(min(time - self.memory.planned, config.horizon), config)
        self._remember(account=account)
        return model, allowed_actions(model, ego, road, config, bool(situation.screened.invalid))

    def _solve(self, model: HighwayModel, allowed: Flags, deadline: float) -> tuple[Choice, float]:
        config, started = self.config, monotonic()
        if config.method != "auto":
            deadline = min(deadline, started + HIGHS_TIME_LIMIT)
        prudent = with_prudent_start(model, allowed, self.memory.account.allowance(config))
        guesses = price_guesses(self.memory.price)
        effort = Effort(config.gap, deadline, config.max_passes, guesses=guesses)
        return choose(model, prudent, config.method, effort), monotonic() - started

    def _commit(
        self,
        situation: Situation,
        model: HighwayModel,
        allowed: Flags,
        choice: Choice,
        solve_time: float,
    ) -> Decision:
        """Turn the policy's first action into targets, and signal the change that it plans."""
        scene, ego, driving, screened, merge, around = situation
        config, road, moves, shifts = self.config, self.carriageway, model.moves, model.shifts
        move, shift = model.lattice.move[choice.action], model.lattice.shift[choice.action]
        paths, time = likely_paths(model.graph, choice.policy), scene.time
        plan, predictions = explanation.on_the_map(model, paths, ego, road)
        lane, elapsed = int(shifts.lane[shift]), time - self.memory.planned
        acceleration, target_speed = targets(ego, moves, move, elapsed, config)
        sides = shifts.side[model.lattice.shift[paths.actions[0]]].tolist()
        commitment = self.memory.commitment.decided(
            time, sides, lane, merge.negotiation.side, config
        )
        if shifts.escape[shift] != NO_ESCAPE:
            commitment = commitment.swerving(time)
        first_risk, account = float(model.graph.risk[0, 0, choice.action]), self.memory.account
        is_affordable = first_risk <= account.allowance(config)
        status, reason = status_of(choice, screened, is_affordable, config)
        motion = driving.along_plan(model, paths.actions[0], commitment)
        of_the_map = self.road.warnings if self.memory.planned == -math.inf else ()
        self._remember(
            commitment=commitment,
            planned=time,
            planned_from=(scene.ego.x, scene.ego.y),
            acceleration=acceleration,
            acceleration_before=ego.last_acceleration or 0.0,
            pending=ego.pending,
            account=account.driving(first_risk if status is Status.OK else 0.0, config),
            price=choice.price,
            motion=motion,
        )
        mapped = road.is_mapped(ego.station + np.array([0.0, moves.position[:, END].max()])).all()
        warnings = [*screened.repaired, *commitment.warnings(time, config), merge.warning]
        warnings += [*trip_warnings(self.memory.trip, time), driving.warning]
        warnings += [missing_warning(around.missing), pose_warning(scene.ego)]
        warnings += ["" if mapped else MAP_ENDS, *of_the_map]
        return Decision(
            time=time,
            maneuver=explanation.maneuver_of(moves.command[move], commitment.side),
            target_lane=road.number(lane, ego.station),
            target_lane_id=road.lane_id(lane, ego.station),
            target_speed=target_speed,
            acceleration=acceleration,
            turn_signal=SIGNALS[commitment.side],
            risk=1.0 if screened.invalid else choice.risk,
            risk_bound=config.risk_bound,
            harsh_risk=choice.harsh_risk,
            status=status,
            reason=reason,
            warnings=tuple(filter(None, warnings)),
            gap=choice.gap,
            solve_time=solve_time,
            alternatives=alternatives(model, allowed, choice, commitment.side),
            risk_sources=risk_sources(model, choice.policy, choice.risk),
            predictions=predictions,
            plan=plan,
            trajectory=driving.trajectory(motion),
        )


@functools.cache
def load_kernels() -> None:
    """Compile every kernel, or load it from the cache, so that no cycle has to."""
    load_solver_kernels()
    ego, parked = Vehicle("ego", 0, 0, 25, 0, 5, 2), Vehicle("parked", 12, 0, 0, 0, 5, 2)
    beside, behind = Vehicle("beside", 20, 3.7, 25, 0, 5, 2), Vehicle("behind", -30, 0, 25, 0, 5, 2)
    planner = Planner(Road.straight(), PlannerConfig(sensor_range=50))  # too short, so it counts
    for time in (0.0, 0.01):
        planner.plan(Scene(time, ego, (parked, beside, behind)))
    for time in (0.02, 0.03):  # a frame that lacks two of them, and the same frame again
        planner.plan(Scene(time, ego, (parked,), measured=0.02))
    planner.fall_back(0.04, Status.STALE_INPUT, "")
    mode_of(0, 0, 1)  # only a plan that branches names a mode
