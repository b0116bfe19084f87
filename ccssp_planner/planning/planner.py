"""The planner: locate, predict, build, solve, commit."""

import functools
import math
from time import monotonic
from typing import Any

import numpy as np

from ccssp_planner.arrays import Flags
from ccssp_planner.planning.choice import Choice, choose
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.decision import SIGNALS, Decision, Status
from ccssp_planner.planning.ego.commitment import Commitment
from ccssp_planner.planning.ego.lateral import lateral_shifts
from ccssp_planner.planning.ego.rules import allowed_actions
from ccssp_planner.planning.explain import explanation
from ccssp_planner.planning.explain.alternatives import alternatives
from ccssp_planner.planning.explain.attribution import risk_sources
from ccssp_planner.planning.explain.paths import likely_paths
from ccssp_planner.planning.fallback import fallback
from ccssp_planner.planning.memory import Memory
from ccssp_planner.planning.model import HighwayModel, build_model
from ccssp_planner.planning.risk.obstacles import Ego, Surroundings, lane_costs, surroundings
from ccssp_planner.planning.screening import Screened, ego_defect, screen
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.prediction.tracking import update_tracks
from ccssp_planner.ssp.methods import load_solver_kernels
from ccssp_planner.ssp.outcome import Effort
from ccssp_planner.world import Road, Scene, Vehicle
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.road import VERGE

HIGHS_TIME_LIMIT = 30.0  # [s] for the methods that max_passes does not bound
MAP_ENDS = "the map ends within the horizon; the road is assumed to carry on straight"
REVERSING = 1.0  # [m/s] backwards along the lane; any slower counts as at rest


class Planner:
    """Call `plan` once a cycle. It keeps the tracks' history and any lane change under way.

    `plan`, `reset` and `config`, which may be replaced between cycles, are the supported names.
    """

    def __init__(self, road: Road, config: PlannerConfig | None = None) -> None:
        self.road = road
        self._config = config or PlannerConfig()
        self._drivers = DriverModel.load(self._config.driver_model)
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

    def reset(self) -> None:
        """Forget everything seen and decided. A scene from the past does this too."""
        self.memory = Memory()

    def plan(self, scene: Scene, *, time_limit: float = math.inf) -> Decision:
        """Decide what to do now. Bad input gives a cautious decision whose status says why.

        With a `time_limit` [s] the solver may settle for a wider gap, so results no longer repeat.
        """
        deadline = monotonic() + time_limit
        ego = self._locate(scene.time, scene.ego)
        if isinstance(ego, Decision):
            return ego
        screened = screen(scene.agents)
        around = self._predict(scene, ego, screened.agents)
        model, allowed = self._build(scene.time, ego, around, bool(screened.invalid))
        choice, solve_time = self._solve(model, allowed, deadline)
        return self._commit(scene.time, ego, model, allowed, choice, screened, solve_time)

    def fall_back(
        self, time: float, status: Status, reason: str, ego: Vehicle | None = None
    ) -> Decision:
        """Keep the lane and slow down, for a cycle that has no usable scene."""
        if ego is not None and not ego_defect(time, ego):
            self._observe(time, ego)
        # One failed solve does not abort a change: the inputs are fine, and so was the last plan.
        recent = 0 <= time - self.memory.planned <= self.config.input_timeout
        if not (status is Status.SOLVER_FAILURE and recent):
            self._remember(commitment=Commitment())
        return fallback(time, status, reason, self.memory, self.road, self.config)

    @property
    def carriageway(self) -> Carriageway:
        """The one that the ego was last seen on."""
        return self.road.carriageways[self.memory.carriageway or 0]

    def _remember(self, **changes: Any) -> None:
        self.memory = self.memory._replace(**changes)

    def _locate(self, time: float, vehicle: Vehicle) -> Ego | Decision:
        """The ego in lane coordinates, or the fallback if it is in no lane."""
        if cause := ego_defect(time, vehicle):
            return self.fall_back(time, Status.INVALID_INPUT, cause)
        lateral, speed, outside, against = self._observe(time, vehicle)
        if outside > VERGE:
            return self.fall_back(time, Status.OFF_ROAD, f"the ego is {outside:.1f} m off the road")
        if speed < -REVERSING or against:
            return self.fall_back(time, Status.OFF_ROAD, "the ego faces or drives the wrong way")
        config, road = self.config, self.carriageway
        station, lane = self.memory.station, self.memory.lane
        commitment = self.memory.commitment.observed(time, lateral, speed, road, config)
        self._remember(commitment=commitment)
        lanes = {lane, lane if commitment.target is None else commitment.target}
        desired = min(road.allowed_speed(one, station, config.acceleration / 2) for one in lanes)
        desired = desired if config.desired_speed < 0 else min(desired, config.desired_speed)
        return Ego(
            *(station, lateral, max(speed, 0.0), lane, float(vehicle.length), float(vehicle.width)),
            desired_speed=desired,
            lane_costs=lane_costs(road, station, lane, desired, config),
        )

    def _observe(self, time: float, vehicle: Vehicle) -> tuple[float, float, float, bool]:
        """Remember where the ego is.

        Returns its lateral position, its speed, how far it is off the road, and whether it faces
        against it.
        """
        if time < self.memory.seen:
            self.reset()
        before = self.memory
        index = self.road.carriageway_of(vehicle, before.carriageway)
        road = self.road.carriageways[index]
        station, lateral, speed, _, heading = (float(value[0]) for value in road.locate([vehicle]))
        lane, outside = road.nearest_lane(station, lateral)
        if index != before.carriageway:
            self._remember(commitment=before.commitment.renumbered(lane - before.lane, road.lanes))
        self._remember(seen=time, carriageway=index, station=station, lane=lane, speed=abs(speed))
        against = vehicle.heading is not None and math.cos(vehicle.heading - heading) < -0.5
        return lateral, speed, outside, against and speed < REVERSING

    def _predict(self, scene: Scene, ego: Ego, agents: list[Vehicle]) -> Surroundings:
        road, config = self.carriageway, self.config
        tracks, traffic = update_tracks(
            self.memory.tracks, float(scene.time), agents, road, config.track_memory, scene.ego
        )
        self._remember(tracks=tracks)
        signalling = self.memory.commitment.side != 0
        return surroundings(ego, tracks.vehicles, traffic, road, self._drivers, config, signalling)

    def _build(
        self, time: float, ego: Ego, around: Surroundings, half_blind: bool
    ) -> tuple[HighwayModel, Flags]:
        road, config = self.carriageway, self.config
        commitment = self.memory.commitment
        hesitates = around.has_sudden_leader and not commitment.side
        waits = {
            side: commitment.wait(side, time, config) + hesitates * config.step for side in (1, -1)
        }
        shifts = lateral_shifts(ego.lateral, ego.lane, road.centres, commitment, waits, config)
        model = build_model(ego, shifts, around, self._drivers.tail, config)
        return model, allowed_actions(model, ego, road, config, half_blind)

    def _solve(self, model: HighwayModel, allowed: Flags, deadline: float) -> tuple[Choice, float]:
        config, started = self.config, monotonic()
        if config.method != "auto":
            deadline = min(deadline, started + HIGHS_TIME_LIMIT)
        choice = choose(
            model, allowed, config.method, Effort(config.gap, deadline, config.max_passes)
        )
        return choice, monotonic() - started

    def _commit(
        self,
        time: float,
        ego: Ego,
        model: HighwayModel,
        allowed: Flags,
        choice: Choice,
        screened: Screened,
        solve_time: float,
    ) -> Decision:
        """Turn the policy's first action into targets, and signal the change that it plans."""
        config, road, moves, shifts = self.config, self.carriageway, model.moves, model.shifts
        move, shift = model.lattice.move[choice.action], model.lattice.shift[choice.action]
        paths = likely_paths(model.graph, choice.policy)
        plan, predictions = explanation.on_the_map(model, paths, ego, road)
        lane, acceleration = int(shifts.lane[shift]), float(moves.acceleration[move])
        sides = shifts.side[model.lattice.shift[paths.actions[0]]].tolist()
        commitment = self.memory.commitment.decided(time, sides, lane, config)
        self._remember(commitment=commitment, planned=time, acceleration=acceleration)
        status, reason = _status(choice, screened, config)
        mapped = road.is_mapped(ego.station + np.array([0.0, moves.position[:, 2].max()])).all()
        return Decision(
            time=time,
            maneuver=explanation.maneuver_of(moves.command[move], commitment.side),
            target_lane=road.number(lane, ego.station),
            target_lane_id=road.lane_id(lane, ego.station),
            target_speed=float(moves.end_speed[move]),
            acceleration=acceleration,
            turn_signal=SIGNALS[commitment.side],
            risk=choice.risk,
            risk_bound=config.risk_bound,
            harsh_risk=choice.harsh_risk,
            status=status,
            reason=reason,
            warnings=(*screened.repaired, *([] if mapped else [MAP_ENDS])),
            gap=choice.gap,
            solve_time=solve_time,
            alternatives=alternatives(model, allowed, choice, commitment.side),
            risk_sources=risk_sources(model, choice.policy, choice.risk),
            predictions=predictions,
            plan=plan,
        )


def _status(choice: Choice, screened: Screened, config: PlannerConfig) -> tuple[Status, str]:
    if screened.invalid:
        return Status.INVALID_INPUT, "; ".join(screened.invalid)
    if not choice.risk <= config.risk_bound:
        return Status.OVER_BUDGET, "no policy meets the risk bound"
    if not choice.harsh_risk <= config.harsh_probability:
        return Status.OVER_BUDGET, "no policy was found that meets the comfort bound as well"
    return Status.OK, ""


@functools.cache
def load_kernels() -> None:
    """Compile every kernel, or load it from the cache, so that no cycle has to."""
    load_solver_kernels()
    ego, parked = Vehicle("ego", 0, 0, 25, 0, 5, 2), Vehicle("parked", 12, 0, 0, 0, 5, 2)
    beside, behind = Vehicle("beside", 20, 3.7, 25, 0, 5, 2), Vehicle("behind", -30, 0, 25, 0, 5, 2)
    Planner(Road.straight()).plan(Scene(0.0, ego, (parked, beside, behind)))
