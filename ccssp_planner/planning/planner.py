"""The planner: locate, predict, build, solve, commit."""

import functools
import math
from collections.abc import Sequence
from dataclasses import replace
from time import monotonic
from typing import Any, NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags
from ccssp_planner.errors import InputError
from ccssp_planner.monitor import objection
from ccssp_planner.motion.continuation import afresh, reckoned, start_from
from ccssp_planner.motion.motion import Start
from ccssp_planner.planning.choice import SERIOUS, Choice, choose, price_guesses
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.cost.lanes import lane_costs
from ccssp_planner.planning.cost.room import edged_towards, room_around
from ccssp_planner.planning.decision import SIGNALS, Decision, Status
from ccssp_planner.planning.driving import Driving
from ccssp_planner.planning.explain import explanation
from ccssp_planner.planning.explain.alternatives import alternatives
from ccssp_planner.planning.explain.attribution import risk_sources
from ccssp_planner.planning.fallback import blind_braking, fallback, is_minimum_risk, needed_braking
from ccssp_planner.planning.first_step import status_of, targets
from ccssp_planner.planning.grip import within_grip
from ccssp_planner.planning.lattice.ego import Ego
from ccssp_planner.planning.lattice.longitudinal import END
from ccssp_planner.planning.locating import Observed, ego_of, observe
from ccssp_planner.planning.memory import Memory
from ccssp_planner.planning.model import HighwayModel, build_model
from ccssp_planner.planning.proposal import Proposal, propose
from ccssp_planner.planning.risk.branching import mode_of
from ccssp_planner.planning.risk.surroundings import surroundings, without_a_forecast
from ccssp_planner.planning.route.mandatory_changes import leeway_of
from ccssp_planner.planning.route.merging import Merge, Negotiation, plan_merge
from ccssp_planner.planning.route.navigation import (
    Directions,
    Goal,
    trip_warnings,
)
from ccssp_planner.planning.rules import allowed_actions, solid_line_warning
from ccssp_planner.planning.screening import ego_defect, missing_warning, pose_warning, screen
from ccssp_planner.planning.situation import Situation
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.tracking.tracks import update_tracks
from ccssp_planner.ssp.methods import load_solver_kernels
from ccssp_planner.ssp.outcome import Effort
from ccssp_planner.world import Road, Scene, Vehicle
from ccssp_planner.world.carriageway import Carriageway

HIGHS_TIME_LIMIT = 30.0  # [s] for the methods that max_passes does not bound
MOST_RETRIES = 3  # after the monitor has rejected a trajectory
MAP_ENDS = "the map ends within the horizon; the road is assumed to carry on straight"


class Located(NamedTuple):
    ego: Ego
    driving: Driving
    directions: Directions
    config: PlannerConfig  # within the grip that the road's bends leave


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
        situation, driving = self._predict(scene, located), located.driving
        if unknown := without_a_forecast(situation.around):
            self._remember(tracks=Memory().tracks)
            reason = f"the forecast of {unknown[0]!r} is not a number, so the tracks start afresh"
            return self.fall_back(scene.time, Status.INVALID_INPUT, reason, scene.ego, scene.agents)
        model, allowed = self._build(situation)
        choice, solve_time = self._solve(model, allowed, deadline)
        proposal = propose(model, choice, situation, self.memory.commitment, driving)
        if self.config.monitor:
            proposal = self._monitor(proposal, situation, model, allowed, driving, deadline)
        return self._commit(situation, model, allowed, proposal, solve_time, driving.warning)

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
        config, start = within_grip(self.config), None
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

    def _locate(self, time: float, vehicle: Vehicle) -> Located | Decision:
        """The ego in lane coordinates and its trajectory's start, or else the fallback."""
        if cause := ego_defect(time, vehicle):
            return self.fall_back(time, Status.INVALID_INPUT, cause)
        seen = self._observe(time, vehicle)
        if seen.fault:
            return self.fall_back(time, Status.OFF_ROAD, seen.fault, vehicle)
        road, memory = self.carriageway, self.memory
        lateral, speed = seen.position.lateral, seen.position.speed
        bends = road.curvatures(memory.lane, memory.station, speed**2 / self.config.full_braking)
        in_bend = min(speed**2 * float(np.abs(bends).max()), 1.5 * self.config.bend_acceleration)
        config = within_grip(self.config, in_bend)
        commitment = memory.commitment.observed(time, lateral, speed, road, config)
        commitment = commitment.ended() if self.engaged is False else commitment
        self._remember(commitment=commitment)
        driving = Driving(time, self._start(time, vehicle), road, memory.station, config)
        steering = driving.across(self.memory.target_lane)
        ego = ego_of(self.memory, time, vehicle, seen.position, steering, road, config)
        return Located(ego, driving, seen.directions, config)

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

    def _predict(self, scene: Scene, located: Located) -> Situation:
        """Everyone's forecast, and what the ego wants in that traffic."""
        (ego, _, found, config), road, memory = located, self.carriageway, self.memory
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
        ego = ego._replace(desired_speed=min(ego.desired_speed, merge.speed, pace))
        around = surroundings(
            ego, tracks.vehicles[: tracks.likely], traffic, road, self._drivers, config
        )
        room = room_around(ego, memory.target_lane, around, road, config)
        offset = edged_towards(room.offset, memory.offset, time - memory.planned)
        offset = 0.0 if is_changing else offset
        costs = lane_costs(
            ego, traffic, road, leeway, merge.negotiation.side, self._drivers, config
        )
        ego = ego._replace(
            desired_speed=min(ego.desired_speed, room.speed),
            offset=offset,
            lane_costs=costs + config.cost_progress * room.losses,
        )
        self._remember(tracks=tracks, negotiation=merge.negotiation, offset=offset)
        return Situation(scene, config, ego, screened, merge, around, self.engaged is not False)

    def _build(self, situation: Situation) -> tuple[HighwayModel, Flags]:
        road, config, commitment = self.carriageway, self.config, self.memory.commitment
        elapsed = min(situation.scene.time - self.memory.planned, config.horizon)
        self._remember(account=self.memory.account.after(elapsed, config))
        model = build_model(situation, commitment, road, self._drivers)
        return model, allowed_actions(model, situation, commitment, road)

    def _solve(self, model: HighwayModel, allowed: Flags, deadline: float) -> tuple[Choice, float]:
        config, started = self.config, monotonic()
        if config.method != "auto":
            deadline = min(deadline, started + HIGHS_TIME_LIMIT)
        guesses = price_guesses(self.memory.price)
        effort = Effort(config.gap, deadline, config.max_passes, guesses=guesses)
        choice = choose(
            model, allowed, self.memory.account.allowance(config), config.method, effort
        )
        return choice, monotonic() - started

    def _monitor(
        self,
        proposal: Proposal,
        situation: Situation,
        model: HighwayModel,
        allowed: Flags,
        driving: Driving,
        deadline: float,
    ) -> Proposal:
        """Where a trajectory that would be OK meets something, solve again without its like."""
        config, (lon, _, _, _, lattice, _) = self.config, model.choices
        scene, first, remaining = situation.scene, slice(lattice.action_start[1]), allowed.copy()
        objections: list[str] = []
        while proposal.choice.risk <= config.risk_bound and not situation.screened.invalid:
            found = objection(
                proposal.trajectory,
                scene.ego,
                situation.screened.agents,
                self.carriageway,
                config.grip,
            )
            if found is None:
                break
            objections.append(f"the monitor rejected a trajectory that {found.words}")
            action, speeds = proposal.choice.action, lon.end_speed[lattice.lon[first]]
            remaining[:, first] &= (lattice.lat[first] != lattice.lat[action]) | (
                speeds < speeds[action]
            )
            if (
                not (found.is_collision and remaining[0, first].any())
                or len(objections) > MOST_RETRIES
            ):
                return proposal._replace(objections=tuple(objections), is_rejected=True)
            choice, _ = self._solve(model, remaining, deadline)
            if choice.risk > SERIOUS:  # what is left is worse than the doubt
                return proposal._replace(objections=tuple(objections), is_rejected=True)
            proposal = propose(model, choice, situation, self.memory.commitment, driving)
        return proposal._replace(objections=tuple(objections))

    def _commit(
        self,
        situation: Situation,
        model: HighwayModel,
        allowed: Flags,
        proposal: Proposal,
        solve_time: float,
        start_warning: str,
    ) -> Decision:
        """Turn the policy's first action into targets, and signal the change that it plans."""
        scene, config, ego, screened, merge, around, _ = situation
        choice, commitment, road = proposal.choice, proposal.commitment, self.carriageway
        (lon_actions, lat_actions, _, _, lattice, _), time = model.choices, scene.time
        lon, lane = lattice.lon[choice.action], int(lat_actions.lane[lattice.lat[choice.action]])
        plan, predictions = explanation.on_the_map(model, proposal.paths, ego, road)
        if screened.invalid and ego.last_acceleration:  # it stops speeding up at once
            ego = ego._replace(last_acceleration=min(ego.last_acceleration, 0.0))
        acceleration, target_speed = targets(
            ego, lon_actions, lon, time - self.memory.planned, config
        )
        maneuver = explanation.maneuver_asked_for(
            lon_actions.command[lon], commitment.side, acceleration
        )
        first_risk, account = float(model.graph.risk[0, 0, choice.action]), self.memory.account
        status, reason = status_of(
            proposal, screened, first_risk, account.allowance(config), config
        )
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
            rejections=self.memory.rejections + bool(proposal.objections),
            motion=proposal.motion,
        )
        furthest = np.array([0.0, lon_actions.position[:, END].max()])
        warnings = [
            *screened.repaired,
            *commitment.warnings(time, config),
            merge.warning,
            *trip_warnings(self.memory.trip, time),
            start_warning,
            *proposal.objections[:1],
            missing_warning(around.traffic, around.in_reach, road),
            pose_warning(scene.ego),
            solid_line_warning(ego, around, road, config),
            "" if road.is_mapped(ego.station + furthest).all() else MAP_ENDS,
            *of_the_map,
        ]
        return Decision(
            time=time,
            maneuver=maneuver,
            target_lane=road.number(lane, ego.station),
            target_lane_id=road.lane_id(lane, ego.station),
            target_speed=target_speed,
            acceleration=acceleration,
            turn_signal=SIGNALS[commitment.side],
            risk=1.0 if screened.invalid or proposal.is_rejected else choice.risk,
            risk_bound=config.risk_bound,
            harsh_risk=choice.harsh_risk,
            status=status,
            reason=reason,
            warnings=tuple(filter(None, warnings)),
            gap=choice.gap,
            solve_time=solve_time,
            alternatives=alternatives(model, allowed, choice, commitment.side, maneuver),
            risk_sources=risk_sources(model, choice.policy, choice.risk),
            predictions=predictions,
            plan=plan,
            trajectory=proposal.trajectory,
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
