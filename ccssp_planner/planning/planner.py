"""The planner: locate, predict, build, solve, commit."""

import dataclasses
import math
from time import monotonic
from typing import Any

import numpy as np

from ccssp_planner.arrays import Flags
from ccssp_planner.planning import explanation
from ccssp_planner.planning.choice import Choice, choose
from ccssp_planner.planning.commitment import Commitment
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.decision import SIGNALS, Decision, Status
from ccssp_planner.planning.fallback import fallback
from ccssp_planner.planning.lateral import lateral_shifts
from ccssp_planner.planning.memory import Memory
from ccssp_planner.planning.model import HighwayModel, build_model
from ccssp_planner.planning.obstacles import Ego, surroundings
from ccssp_planner.planning.screening import ego_defect, screen
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.tracking import update_tracks
from ccssp_planner.ssp.methods import load_solver_kernels
from ccssp_planner.ssp.outcome import Effort
from ccssp_planner.world import Road, Scene, Vehicle

VERGE = 0.5  # [m] the ego's centre may be this far outside the outermost line
HIGHS_TIME_LIMIT = 30.0  # [s] for the methods that max_passes does not bound
REVERSING = 1.0  # [m/s] backwards along the lane; any slower counts as at rest


class Planner:
    """Call `plan` once a cycle. It keeps the tracks' history and any lane change under way."""

    def __init__(self, road: Road, config: PlannerConfig | None = None) -> None:
        self._road = road.carriageways[0]
        self.config = config or PlannerConfig()
        self._drivers = DriverModel()
        self.reset()
        # Once it has seen a block this large freed, glibc keeps a cycle's arrays for the next one
        # instead of handing their pages back, and faulting them in again doubles the cycle time.
        np.empty(30_000_000, dtype=np.uint8)

    def reset(self) -> None:
        """Forget everything seen and decided. A scene from the past does this too."""
        self._memory = Memory()

    def plan(self, scene: Scene, *, time_limit: float = math.inf) -> Decision:
        """Decide what to do now. Bad input gives a cautious decision whose status says why.

        With a `time_limit` [s] the solver may settle for a wider gap, so results no longer repeat.
        """
        config, deadline = self.config, monotonic() + time_limit
        ego = self._locate(scene.time, scene.ego)
        if isinstance(ego, Decision):
            return ego
        screened = screen(scene.agents)
        tracks, traffic = update_tracks(
            self._memory.tracks,
            scene.time,
            screened.agents,
            self._road,
            memory=config.track_memory,
            smoothing=self._drivers.smoothing,
        )
        self._remember(tracks=tracks)
        around = surroundings(ego, traffic, self._road, self._drivers, config)
        shifts = lateral_shifts(
            ego.lateral, ego.lane, self._road.centres, self._memory.commitment, scene.time, config
        )
        model = build_model(ego, shifts, around, self._drivers.tail, config)

        started = monotonic()
        allowed = _allowed_actions(model, ego, half_blind=bool(screened.invalid))
        if config.method != "auto":
            deadline = min(deadline, started + HIGHS_TIME_LIMIT)
        choice = choose(
            model, allowed, config.method, Effort(config.gap, deadline, config.max_passes)
        )
        solve_time = monotonic() - started

        decision = self._commit(scene.time, ego, model, choice)
        if screened.invalid:
            reason = "; ".join(screened.invalid)
            decision = dataclasses.replace(decision, status=Status.INVALID_INPUT, reason=reason)
        warnings = screened.repaired + self._map_warnings(ego, model)
        return dataclasses.replace(decision, warnings=tuple(warnings), solve_time=solve_time)

    def fall_back(
        self, time: float, status: Status, reason: str, ego: Vehicle | None = None
    ) -> Decision:
        """Keep the lane and slow down, for a cycle that has no usable scene."""
        if ego is not None and not ego_defect(time, ego):
            self._observe(time, ego)
        # One failed solve does not abort a change: the inputs are fine, and so was the last plan.
        recent = 0 <= time - self._memory.planned <= self.config.input_timeout
        if not (status is Status.SOLVER_FAILURE and recent):
            self._remember(commitment=Commitment())
        return fallback(time, status, reason, self._memory, self.config)

    def _remember(self, **changes: Any) -> None:
        self._memory = dataclasses.replace(self._memory, **changes)

    def _locate(self, time: float, vehicle: Vehicle) -> Ego | Decision:
        """The ego in lane coordinates, or the fallback if it is in no lane."""
        if cause := ego_defect(time, vehicle):
            return self.fall_back(time, Status.INVALID_INPUT, cause)
        ego, outside = self._observe(time, vehicle)
        if outside > VERGE:
            return self.fall_back(time, Status.OFF_ROAD, f"the ego is {outside:.1f} m off the road")
        if ego.speed < -REVERSING:
            return self.fall_back(time, Status.OFF_ROAD, "the ego drives the wrong way")
        before = self._memory.commitment
        self._remember(
            commitment=before.observed(time, ego.lateral, ego.speed, self._road, self.config)
        )
        return ego._replace(speed=max(ego.speed, 0.0))

    def _observe(self, time: float, vehicle: Vehicle) -> tuple[Ego, float]:
        """The ego, and how far it is outside its nearest lane [m]."""
        if time < self._memory.seen:
            self.reset()
        station, lateral, speed, _ = (float(value[0]) for value in self._road.locate([vehicle]))
        lane, outside = self._road.nearest_lane(station, lateral)
        desired, wanted = self._road.speed_limit(lane, station), self.config.desired_speed
        desired = desired if wanted < 0 else min(desired, wanted)
        self._remember(seen=time, lane=lane, speed=abs(speed))
        return Ego(station, lateral, speed, lane, vehicle.length, vehicle.width, desired), outside

    def _commit(self, time: float, ego: Ego, model: HighwayModel, choice: Choice) -> Decision:
        """Turn the policy's first action into targets, and signal the change that it plans."""
        config, moves, shifts = self.config, model.moves, model.shifts
        move, shift = model.lattice.move[choice.action], model.lattice.shift[choice.action]
        paths = explanation.likely_paths(model, choice.policy)
        lane, side = int(shifts.lane[shift]), int(shifts.side[shift])
        target = lane if side else None
        if not side:
            sides = shifts.side[model.lattice.shift[list(paths[0].actions)]]
            soon = (
                len(sides)
                if self._memory.commitment.side
                else math.ceil(config.signal_time / config.step)
            )
            side = next((int(planned) for planned in sides[: soon + 1] if planned), 0)
        commitment = self._memory.commitment.decided(time, side, target)
        acceleration = float(moves.acceleration[move])
        self._remember(commitment=commitment, planned=time, acceleration=acceleration)
        reason = _broken_bound(choice, config)
        return Decision(
            time=time,
            maneuver=explanation.maneuver_of(moves.command[move], side),
            target_lane=lane,
            target_speed=float(moves.end_speed[move]),
            acceleration=acceleration,
            turn_signal=SIGNALS[side],
            risk=choice.risk,
            risk_bound=config.risk_bound,
            harsh_risk=choice.harsh_risk,
            status=Status.OVER_BUDGET if reason else Status.OK,
            reason=reason,
            gap=choice.gap,
            predictions=explanation.predictions(model, ego, self._road),
            plan=explanation.plan_branches(model, paths, ego, self._road),
        )

    def _map_warnings(self, ego: Ego, model: HighwayModel) -> list[str]:
        reach = ego.station + np.array([0.0, model.moves.position[:, 2].max()])
        if self._road.is_mapped(reach).all():
            return []
        return ["the map ends within the horizon; the road is assumed to carry on straight"]


def _broken_bound(choice: Choice, config: PlannerConfig) -> str:
    if not choice.risk <= config.risk_bound:
        return "no policy meets the risk bound"
    if not choice.harsh_risk <= config.harsh_probability:
        return "no policy was found that meets the comfort bound as well as the risk bound"
    return ""


def _allowed_actions(model: HighwayModel, ego: Ego, half_blind: bool) -> Flags:
    """With a vehicle unaccounted for, the first step must slow down and start no change."""
    allowed = np.ones(model.graph.value.shape, dtype=np.bool_)
    if half_blind:
        first = slice(model.lattice.action_start[1])
        end_speed = model.moves.end_speed[model.lattice.move[first]]
        slows = (end_speed < ego.speed) | (end_speed == 0)
        allowed[:, first] = slows & ~model.shifts.starts[model.lattice.shift[first]]
    return allowed


def load_kernels() -> None:
    """Compile every kernel, or load it from the cache, so that no cycle has to."""
    load_solver_kernels()
    ego, parked = Vehicle("ego", 0, 0, 25, 0, 5, 2), Vehicle("parked", 12, 0, 0, 0, 5, 2)
    Planner(Road.straight()).plan(Scene(0.0, ego, (parked,)))
