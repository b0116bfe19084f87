"""The planner as a lifecycle node."""

import functools
import gc
import math
import time
import traceback
from collections.abc import Callable, Mapping
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType, JumpThreshold
from rclpy.duration import Duration
from rclpy.exceptions import InvalidTopicNameException, ParameterException
from rclpy.executors import SingleThreadedExecutor
from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile, ReliabilityPolicy

from ccssp_planner.errors import InputError, within
from ccssp_planner.planning import Decision, Status
from ccssp_planner.planning.config import NODE_NAME
from ccssp_planner.planning.planner import load_kernels
from ccssp_planner.ros import interrupts
from ccssp_planner.ros.logs import NoticeLog, log_version, logging_to
from ccssp_planner.ros.navigation_inputs import NavigationInputs
from ccssp_planner.ros.outputs import Outputs, drives_autoware
from ccssp_planner.ros.parameters import (
    ROS_SWITCHES,
    current_config,
    declare_config,
    file_settings,
    with_absolute_path,
)
from ccssp_planner.ros.runtime import INPUT_QOS, LATCHED, message_class, new, ros_context
from ccssp_planner.ros.transform_listener import TransformListener
from ccssp_planner.stack import autoware_trajectory
from ccssp_planner.stack.adapters import ADAPTERS, ODOMETRY
from ccssp_planner.stack.cycle import COMMANDS, Cycle
from ccssp_planner.stack.goals import GOAL_TYPE, OWN_ROUTE_TOPIC, OWN_ROUTE_TYPE
from ccssp_planner.stack.messages import header_message
from ccssp_planner.stack.transforms import is_tf
from ccssp_planner.stack.worker import Worker
from ccssp_planner.world import Road

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ModuleNotFoundError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks

COMMAND_QOS = QoSProfile(depth=1, reliability=ReliabilityPolicy.RELIABLE)
SET_AT_CONFIGURE = (
    "road",
    "driver_model",
    "ego_topic",
    "tracks_topic",
    "tracks_type",
    "goal_topic",
    "route_topics",
    "map_topic",
    "output_types",
    "drives_autoware",
    "rate",
)
REFUSAL_TIME = 5.0  # [s] for which a refused command stays in the diagnostics

Transition = Callable[["PlannerNode", LifecycleState], TransitionCallbackReturn]


def _reported(transition: Transition) -> Transition:
    """rclpy catches whatever a lifecycle callback raises, and says nothing."""

    @functools.wraps(transition)
    def run(node: "PlannerNode", state: LifecycleState) -> TransitionCallbackReturn:
        try:
            return transition(node, state)
        except Exception:
            node.get_logger().error(f"{transition.__name__} failed\n{traceback.format_exc()}")
            return TransitionCallbackReturn.ERROR

    return run


class PlannerNode(LifecycleNode):
    """All runs on one thread but the planning, which the timer waits for up to a deadline."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        """`settings` are those of the preset and the config; ROS's overrides go over them."""
        self._switches = {name: settings[name] for name in ROS_SWITCHES if name in settings}
        super().__init__(NODE_NAME, automatically_declare_parameters_from_overrides=True)
        log_version(self)
        declare_config(self, settings)
        self.add_on_set_parameters_callback(self._change_parameters)
        self.configure_error = ""
        self._outputs: Outputs | None = None
        self._worker = Worker()
        self._inputs: list[Any] = []
        self._running: list[Any] = []  # timers
        self._status: Status | None = None
        self._notices = NoticeLog(self)
        self._ticked = False
        self._refusal = (-math.inf, "")
        # After a jump back, rcl starts the timer's period afresh, which would double the silence.
        wake = self.create_guard_condition(lambda: self._tick() if self._running else None)
        backwards = JumpThreshold(min_forward=None, min_backward=Duration(nanoseconds=-1))
        self._jumps = self.get_clock().create_jump_callback(
            backwards, post_callback=lambda _: wake.trigger()
        )

    def declare_parameter(self, name: str, value: Any = None, *rest: Any, **named: Any) -> Any:
        """rclpy declares ROS's own parameters itself. Our files change only their defaults."""
        return super().declare_parameter(name, self._switches.get(name, value), *rest, **named)

    def set_parameters_atomically(self, parameter_list: list[Parameter]) -> SetParametersResult:
        """The parameter services call this. Humble has no callback that may change a value."""
        return super().set_parameters_atomically(list(map(with_absolute_path, parameter_list)))

    @_reported
    def on_configure(self, state: LifecycleState) -> TransitionCallbackReturn:
        try:
            self._configure()
        except (InputError, InvalidTopicNameException) as error:
            self.configure_error = " ".join(str(error).split())
            self.get_logger().error(f"cannot configure: {self.configure_error}")
            self.release()
            return TransitionCallbackReturn.FAILURE
        return TransitionCallbackReturn.SUCCESS

    @_reported
    def on_activate(self, state: LifecycleState) -> TransitionCallbackReturn:
        self._cycle.planner.reset()
        self._running = [
            self.create_timer(1 / self._cycle.planner.config.rate, self._tick),
            self.create_timer(
                2.0, self._watch_clock, clock=Clock(clock_type=ClockType.STEADY_TIME)
            ),
        ]
        self.get_logger().info("active")
        return TransitionCallbackReturn.SUCCESS

    @_reported
    def on_deactivate(self, state: LifecycleState) -> TransitionCallbackReturn:
        self._stop()
        return TransitionCallbackReturn.SUCCESS

    @_reported
    def on_cleanup(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.release()
        return TransitionCallbackReturn.SUCCESS

    @_reported
    def on_shutdown(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.release()
        return TransitionCallbackReturn.SUCCESS

    @_reported
    def on_error(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.release()
        return TransitionCallbackReturn.SUCCESS

    def release(self) -> None:
        """From any state, back to how the node was before it was configured."""
        self._stop()
        while self._inputs:
            self.destroy_subscription(self._inputs.pop())
        if self._outputs:
            self._outputs.close()
            self._outputs = None

    def _stop(self) -> None:
        if self._outputs:
            self._outputs.withdraw()
        while self._running:
            self.destroy_timer(self._running.pop())
        self._worker.close()

    def _configure(self) -> None:
        config = current_config(self)
        adapter = ADAPTERS[config.tracks_type]
        with within("tracks_type"):
            message_class(adapter.message_type)

        def build_cycle() -> Cycle:
            """A large map takes long, and any road compiles kernels on the first start."""
            with within("road"):
                road = Road.load(config.road) if config.road else Road.straight()
            return Cycle(road, config, adapter, worker=self._worker)

        cycle = self._cycle = interrupts.abandonable(build_cycle)
        self._transforms = TransformListener(cycle, self._subscribe, self._timed)
        inputs = [(cycle.tracks, adapter.message_type, cycle.on_tracks)]
        if not is_tf(config.ego_topic):
            inputs.append((cycle.ego, ODOMETRY, cycle.on_odometry))
        for source, kind, receive in inputs:
            source.topic = self._subscribe(
                kind, source.topic, functools.partial(self._timed, receive)
            )
        for name, kind in COMMANDS.items():
            self._subscribe_to_command(kind, name, functools.partial(self._command, name))
        self._subscribe_to_command(GOAL_TYPE, config.goal_topic, cycle.on_goal)
        self._subscribe_to_command(OWN_ROUTE_TYPE, OWN_ROUTE_TOPIC, cycle.on_goal)
        self._navigation = NavigationInputs(self, cycle, self._subscribe)
        if drives_autoware(config):
            cycle.planner.engaged = None
            with within("drives_autoware"):
                self._subscribe(
                    autoware_trajectory.MODE_TYPE,
                    autoware_trajectory.MODE_TOPIC,
                    self._on_mode,
                    LATCHED,
                )
        self.get_logger().info("loading kernels")
        interrupts.abandonable(load_kernels)
        # A full collection would walk all that numba has loaded, in the middle of some cycle.
        gc.collect()
        gc.freeze()
        self._outputs = Outputs(self, cycle)
        for line in self._outputs.missing:
            self.get_logger().warning(line)

    def _subscribe(
        self, kind: str, topic: str, callback: Callable[[Any], None], qos: QoSProfile = INPUT_QOS
    ) -> str:
        """Returns the topic's name after remapping."""
        self._inputs.append(
            self.create_subscription(message_class(kind), topic, lambda m: callback(m), qos)
        )
        return self._inputs[-1].topic_name

    def _subscribe_to_command(self, kind: str, name: str, obey: Callable[[Any], None]) -> None:
        """Twice: only a reliable reader gets a lost message again, and it matches no other writer.

        A command that arrives by both does no more than once.
        """
        # rclpy would warn that nothing will be received from a best-effort publisher.
        quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
        self._inputs.append(
            self.create_subscription(
                message_class(kind), name, lambda m: obey(m), COMMAND_QOS, event_callbacks=quiet
            )
        )
        self._subscribe(kind, name, obey)

    def _on_mode(self, state: Any) -> None:
        self._cycle.planner.engaged = autoware_trajectory.is_engaged(state)

    def _timed(self, receive: Callable[[Any, float], None], message: Any) -> None:
        receive(message, self.get_clock().now().nanoseconds / 1e9)

    def _tick(self) -> None:
        assert self._outputs
        started, now = time.perf_counter(), self.get_clock().now().nanoseconds
        notes = self._navigation.look_for_the_map()
        decision = self._cycle.step(now / 1e9)
        header = header_message(new, now, self._cycle.frame)
        self._outputs.publish_decision(header, decision)
        cycle_time, self._ticked = time.perf_counter() - started, True
        self._outputs.publish_details(header, decision)
        refused_at, refusal = self._refusal
        notes += [refusal] if time.monotonic() - refused_at < REFUSAL_TIME else []
        notes += self._transforms.listen_if_needed()
        self._outputs.publish_health(header, now / 1e9, decision, cycle_time, notes)
        self._log(decision)
        self._notices.update([*decision.warnings, *notes], self._cycle.assumed())

    def _watch_clock(self) -> None:
        if self._outputs and not self._ticked:
            self._outputs.withdraw()
            text = "no cycle has run for 2 s; with use_sim_time, /clock must advance"
            header = header_message(new, self.get_clock().now().nanoseconds, "")
            self._outputs.publish_stall(header, text)
            self.get_logger().warning(text, throttle_duration_sec=30)
        self._ticked = False

    def _log(self, decision: Decision) -> None:
        if decision.status is not self._status:
            self._status = decision.status
            if decision.status is Status.OK:
                self.get_logger().info("OK")
            else:
                self.get_logger().warning(f"{decision.status.name}: {decision.reason}")

    def _command(self, name: str, message: Any) -> None:
        """A command sets the parameter of its name."""
        try:
            current_config(self, **{name: message.data})
            if self.get_parameter(name).value != message.data:
                self.set_parameters([Parameter(name, value=message.data)])
        except (InputError, ParameterException) as error:
            self._refusal = time.monotonic(), f"refused {error}"

    def _change_parameters(self, changes: list[Parameter]) -> SetParametersResult:
        try:
            config = current_config(self, **{change.name: change.value for change in changes})
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        if self._inputs:
            for name in SET_AT_CONFIGURE:
                if getattr(config, name) != getattr(self._cycle.planner.config, name):
                    reason = f"{name} is read when the node is configured; clean it up first"
                    return SetParametersResult(successful=False, reason=reason)
            self._cycle.planner.config = config
        return SetParametersResult(successful=True)


def run(preset: str = "", config: str = "") -> int:
    """The exit code is 1 if the node could not start for a fault of its own."""
    settings = file_settings(preset, config)
    with ros_context():
        node = PlannerNode(settings)
        try:
            with logging_to(node):
                if node.get_parameter("autostart").value and not _start(node):
                    return 1
                _spin(node)
        finally:
            interrupts.ignore()
            node.release()
            node.destroy_node()
    return 0


def _start(node: PlannerNode) -> bool:
    configured = node.trigger_configure() == TransitionCallbackReturn.SUCCESS
    if node.configure_error:
        raise InputError(node.configure_error)
    return configured and node.trigger_activate() == TransitionCallbackReturn.SUCCESS


def _spin(node: PlannerNode) -> None:
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    while True:
        interrupts.check()
        executor.spin_once(timeout_sec=interrupts.CHECK_PERIOD)
