"""The planner as a lifecycle node."""

import functools
import gc
import math
import time
from collections.abc import Callable
from typing import Any

import rclpy
from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType, JumpThreshold
from rclpy.duration import Duration
from rclpy.exceptions import InvalidTopicNameException, ParameterException
from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile, ReliabilityPolicy

from ccssp_planner.errors import InputError, within
from ccssp_planner.planning import Decision, Status
from ccssp_planner.planning.config import NODE_NAME
from ccssp_planner.planning.planner import load_kernels
from ccssp_planner.ros.outputs import Outputs
from ccssp_planner.ros.parameters import current_config, declare_config
from ccssp_planner.ros.runtime import message_class, new, ros_context
from ccssp_planner.stack.adapters import ADAPTERS, ODOMETRY
from ccssp_planner.stack.cycle import Cycle
from ccssp_planner.stack.messages import header_message
from ccssp_planner.stack.worker import Worker
from ccssp_planner.world import Road

# Best effort matches reliable publishers too, and only the newest message matters.
INPUT_QOS = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
COMMANDS = {"desired_speed": "std_msgs/msg/Float64", "preferred_lane": "std_msgs/msg/Int32"}
SET_AT_CONFIGURE = (
    "road",
    "driver_model",
    "ego_topic",
    "tracks_topic",
    "tracks_type",
    "output_types",
    "rate",
)
REFUSAL_TIME = 5.0  # [s] for which a refused command stays in the diagnostics


class PlannerNode(LifecycleNode):
    """All runs on one thread but the planning, which the timer waits for up to a deadline."""

    def __init__(self) -> None:
        super().__init__(NODE_NAME, automatically_declare_parameters_from_overrides=True)
        declare_config(self)
        self.add_on_set_parameters_callback(self._change_parameters)
        self.configure_error = ""
        self._worker = Worker()
        self._inputs: list[Any] = []
        self._running: list[Any] = []  # timers
        self._status: Status | None = None
        self._ticked = False
        self._refusal = (-math.inf, "")
        # After a jump back, rcl starts the timer's period afresh, which would double the silence.
        wake = self.create_guard_condition(lambda: self._tick() if self._running else None)
        backwards = JumpThreshold(min_forward=None, min_backward=Duration(nanoseconds=-1))
        self._jumps = self.get_clock().create_jump_callback(
            backwards, post_callback=lambda _: wake.trigger()
        )

    def on_configure(self, state: LifecycleState) -> TransitionCallbackReturn:
        try:
            self._configure()
        except (InputError, InvalidTopicNameException) as error:
            self.configure_error = " ".join(str(error).split())
            self.get_logger().error(f"cannot configure: {self.configure_error}")
            self._unsubscribe()
            return TransitionCallbackReturn.FAILURE
        return TransitionCallbackReturn.SUCCESS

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

    def on_deactivate(self, state: LifecycleState) -> TransitionCallbackReturn:
        while self._running:
            self.destroy_timer(self._running.pop())
        self._worker.close()
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, state: LifecycleState) -> TransitionCallbackReturn:
        if self._inputs:
            self._outputs.close()
        self._unsubscribe()
        return TransitionCallbackReturn.SUCCESS

    def on_shutdown(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.on_deactivate(state)
        return self.on_cleanup(state)

    def _configure(self) -> None:
        config = current_config(self)
        with within("road"):
            road = Road.load(config.road) if config.road else Road.straight()
        adapter = ADAPTERS[config.tracks_type]
        with within("tracks_type"):
            message_class(adapter.message_type)
        cycle = self._cycle = Cycle(road, config, adapter, worker=self._worker)
        for source, kind, receive in (
            (cycle.ego, ODOMETRY, cycle.on_odometry),
            (cycle.tracks, adapter.message_type, cycle.on_tracks),
        ):
            source.topic = self._subscribe(
                kind, source.topic, functools.partial(self._timed, receive)
            )
        for name, kind in COMMANDS.items():
            self._subscribe(kind, name, functools.partial(self._command, name))
        self.get_logger().info("loading kernels; the first start compiles them, in about a minute")
        load_kernels()
        # A full collection would walk all that numba has loaded, in the middle of some cycle.
        gc.collect()
        gc.freeze()
        self._outputs = Outputs(self, cycle)
        for line in self._outputs.missing:
            self.get_logger().warning(line)

    def _subscribe(self, kind: str, topic: str, callback: Callable[[Any], None]) -> str:
        """Returns the topic's name after remapping."""
        self._inputs.append(
            self.create_subscription(message_class(kind), topic, lambda m: callback(m), INPUT_QOS)
        )
        return self._inputs[-1].topic_name

    def _unsubscribe(self) -> None:
        while self._inputs:
            self.destroy_subscription(self._inputs.pop())

    def _timed(self, receive: Callable[[Any, float], None], message: Any) -> None:
        receive(message, self.get_clock().now().nanoseconds / 1e9)

    def _tick(self) -> None:
        started, now = time.perf_counter(), self.get_clock().now().nanoseconds
        decision = self._cycle.step(now / 1e9)
        header = header_message(new, now, self._cycle.frame)
        self._outputs.publish_decision(header, decision)
        cycle_time, self._ticked = time.perf_counter() - started, True
        self._outputs.publish_details(header, decision)
        refused_at, refusal = self._refusal
        notes = [refusal] if time.monotonic() - refused_at < REFUSAL_TIME else []
        self._outputs.publish_health(header, now / 1e9, decision, cycle_time, notes)
        self._log(decision)

    def _watch_clock(self) -> None:
        if not self._ticked:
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
            self.get_logger().warning(self._refusal[1], throttle_duration_sec=REFUSAL_TIME)

    def _change_parameters(self, changes: list[Parameter]) -> SetParametersResult:
        try:
            config = current_config(self, **{change.name: change.value for change in changes})
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        if self._inputs:
            for name in (change.name for change in changes if change.name in SET_AT_CONFIGURE):
                reason = f"{name} is read when the node is configured; clean it up first"
                return SetParametersResult(successful=False, reason=reason)
            self._cycle.planner.config = config
        return SetParametersResult(successful=True)


def run() -> None:
    with ros_context():
        node = PlannerNode()
        if node.get_parameter("autostart").value:
            if node.trigger_configure() != TransitionCallbackReturn.SUCCESS:
                raise InputError(node.configure_error or "the node failed to configure")
            node.trigger_activate()
        rclpy.spin(node)
