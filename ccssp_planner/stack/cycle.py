"""Messages in, one decision out, whatever went wrong in between."""

import copy
import dataclasses
import functools
from typing import Any

from ccssp_planner.errors import InputError
from ccssp_planner.planning import Decision, Planner, PlannerConfig, Status
from ccssp_planner.stack.adapters import Adapter
from ccssp_planner.stack.failures import FailureLog
from ccssp_planner.stack.goals import send_to
from ccssp_planner.stack.inputs import Fault, assemble
from ccssp_planner.stack.perception import Perception
from ccssp_planner.stack.worker import MissedDeadline, Worker
from ccssp_planner.world import Road, Scene

COMMANDS = {"desired_speed": "std_msgs/msg/Float64", "preferred_lane": "std_msgs/msg/Int32"}
SOLVER_SHARE = 0.4  # of the deadline, after which the solver settles for what it has


class Cycle:
    """With a worker, the deadline holds. Without one no clock is read, so results repeat."""

    def __init__(
        self,
        road: Road,
        config: PlannerConfig,
        adapter: Adapter,
        worker: Worker | None = None,
    ) -> None:
        self.planner = Planner(road, config)
        self.perception = Perception(road, config, adapter)
        self.ego, self.tracks = self.perception.ego, self.perception.tracks
        self.scene: Scene | None = None  # of the last step, if it had one
        self.lacks_map = ""  # why there is no road to plan on yet
        self._refused_goal = ""
        self._adapter, self._worker = adapter, worker
        self._failures = FailureLog()

    @property
    def frame(self) -> str:
        return (self.ego.latest and self.ego.latest.frame) or "map"

    def on_odometry(self, message: Any, now: float) -> None:
        self.perception.on_odometry(message, now, self.planner.config)

    def on_tracks(self, message: Any, now: float) -> None:
        self.perception.on_tracks(message, now, self.planner.config)

    def on_transforms(self, message: Any, now: float, is_static: bool = False) -> None:
        self.perception.on_transforms(message, is_static, now, self.planner.config)

    def on_goal(self, message: Any) -> None:
        """A pose, or a route."""
        config, frames = self.planner.config, [self.perception.road_frame(self.planner.config)]
        try:
            send_to(self.planner, message, frames if config.map_frame else [*frames, self.frame])
            self._refused_goal = ""
        except InputError as error:
            self._refused_goal = f"refused {error}"

    def on_command(self, name: str, value: float, now: float) -> None:
        """One of COMMANDS sets the parameter of its name. The node does this through ROS's own."""
        changes: dict[str, Any] = {name: value}
        try:
            self.planner.config = dataclasses.replace(self.planner.config, **changes)
        except InputError as error:
            self.perception.notices.warn(f"refused {error}", now)

    def assumed(self) -> list[str]:
        return self.perception.assumed(self.planner.config)

    def use_road(self, road: Road) -> None:
        self.planner.road = self.perception.road = road
        self.planner.reset()
        self.perception.lanes, self.lacks_map = None, ""

    def input_warnings(self, now: float) -> list[str]:
        refusals = [self._refused_goal] if self._refused_goal else []
        return self.perception.warnings(now, self.planner.config) + refusals

    def step(self, now: float) -> Decision:
        decision = self._decide(now)
        self.perception.lanes = self.planner.carriageway if decision.trajectory else None
        warnings = (*self.input_warnings(now), *decision.warnings)
        return dataclasses.replace(decision, warnings=warnings)

    def _decide(self, now: float) -> Decision:
        timeout = self.planner.config.input_timeout
        scene = assemble(self.ego, self.tracks, now, timeout, self._adapter.includes_ego)
        if self.lacks_map:
            self.planner.reset()  # or it would drive on along a lane of the wrong road
            scene = Fault(Status.STALE_INPUT, self.lacks_map, None)
        self.scene = None if isinstance(scene, Fault) else scene
        if isinstance(scene, Fault):
            return self.planner.fall_back(now, *scene)
        try:
            return self._plan(scene)
        except MissedDeadline as error:
            reason = f"TimeoutError: {error}"
        except Exception as error:  # the car still needs an answer
            reason = f"{type(error).__name__}: {error}"
            self._failures.report(f"planning failed at {now:.2f} s", error)
        return self.planner.fall_back(now, Status.SOLVER_FAILURE, reason, scene.ego, scene.agents)

    def _plan(self, scene: Scene) -> Decision:
        """Plan on a copy, so that a decision which is never published is never remembered."""
        trial = copy.copy(self.planner)
        if self._worker is None:
            decision = trial.plan(scene)
        else:
            deadline = trial.config.deadline
            decision = self._worker.run(
                lambda: trial.plan(scene, time_limit=SOLVER_SHARE * deadline),
                deadline,
                functools.partial(self._failures.report, "planning failed after its deadline"),
            )
        self.planner = trial
        return decision
