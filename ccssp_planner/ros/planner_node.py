"""The planner as a lifecycle node."""

from typing import Any

import rclpy
from rcl_interfaces.msg import SetParametersResult
from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile, ReliabilityPolicy

from ccssp_planner.errors import InputError, within
from ccssp_planner.planning import Decision, Status
from ccssp_planner.planning.config import NODE_NAME
from ccssp_planner.planning.planner import load_kernels
from ccssp_planner.ros.parameters import current_config, declare_config
from ccssp_planner.ros.runtime import message_class, new, ros_context
from ccssp_planner.stack import messages
from ccssp_planner.stack.adapters import ADAPTERS, ODOMETRY
from ccssp_planner.stack.cycle import Cycle
from ccssp_planner.stack.worker import Worker
from ccssp_planner.world import Road

# Best effort matches reliable publishers too, and only the newest message matters.
INPUT_QOS = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


class PlannerNode(LifecycleNode):
    def __init__(self) -> None:
        super().__init__(NODE_NAME, automatically_declare_parameters_from_overrides=True)
        declare_config(self)
        self.add_on_set_parameters_callback(self._check_parameters)
        self.configure_error = ""
        self._worker = Worker()
        self._inputs: list[Any] = []
        self._outputs: dict[str, Any] = {}
        self._status: Status | None = None

    def on_configure(self, state: LifecycleState) -> TransitionCallbackReturn:
        try:
            config = current_config(self)
            with within("road"):
                road = Road.load(config.road) if config.road else Road.straight()
            adapter = ADAPTERS["ccssp"]
            types = message_class(ODOMETRY), message_class(adapter.message_type)
        except InputError as error:
            self.configure_error = str(error)
            self.get_logger().error(f"cannot configure: {error}")
            return TransitionCallbackReturn.FAILURE
        self.get_logger().info("loading kernels; the first start compiles them, in under a minute")
        load_kernels()
        topics = self.resolve_topic_name("ego/odometry"), self.resolve_topic_name("agents/tracks")
        cycle = self._cycle = Cycle(road, config, adapter, topics, self._worker)
        for kind, topic, receive in zip(
            types,
            ("ego/odometry", "agents/tracks"),
            (cycle.on_odometry, cycle.on_tracks),
            strict=True,
        ):
            self._inputs.append(
                self.create_subscription(kind, topic, self._timed(receive), INPUT_QOS)
            )
        for topic, name in messages.OUTPUTS.items():
            self._outputs[topic] = self.create_publisher(message_class(name), topic, 10)
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, state: LifecycleState) -> TransitionCallbackReturn:
        self._cycle.planner.reset()
        self._timer = self.create_timer(1 / self._cycle.planner.config.rate, self._tick)
        self.get_logger().info("active")
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.destroy_timer(self._timer)
        self._worker.close()
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, state: LifecycleState) -> TransitionCallbackReturn:
        while self._inputs:
            self.destroy_subscription(self._inputs.pop())
        while self._outputs:
            self.destroy_publisher(self._outputs.popitem()[1])
        return TransitionCallbackReturn.SUCCESS

    def on_shutdown(self, state: LifecycleState) -> TransitionCallbackReturn:
        if state.label == "active":
            self.on_deactivate(state)
        return self.on_cleanup(state)

    def _timed(self, receive: Any) -> Any:
        return lambda message: receive(message, self.get_clock().now().nanoseconds / 1e9)

    def _tick(self) -> None:
        now = self.get_clock().now().nanoseconds
        decision = self._cycle.step(now / 1e9)
        header, step = (
            messages.header_message(new, now, self._cycle.frame),
            self._cycle.planner.config.step,
        )
        self._outputs["maneuver"].publish(messages.maneuver_message(new, header, decision))
        for topic, build in (
            ("predictions", messages.predictions_message),
            ("plan", messages.plan_message),
        ):
            if self._outputs[topic].get_subscription_count():
                self._outputs[topic].publish(build(new, header, decision, step))
        self._log(decision)

    def _log(self, decision: Decision) -> None:
        if decision.status is not self._status:
            self._status = decision.status
            if decision.status is Status.OK:
                self.get_logger().info("OK")
            else:
                self.get_logger().warning(f"{decision.status.name}: {decision.reason}")

    def _check_parameters(self, changes: list[Parameter]) -> SetParametersResult:
        try:
            current_config(self, **{change.name: change.value for change in changes})
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        if self._outputs:
            return SetParametersResult(successful=False, reason="clean the node up first")
        return SetParametersResult(successful=True)


def run() -> None:
    with ros_context():
        node = PlannerNode()
        if node.get_parameter("autostart").value:
            if node.trigger_configure() != TransitionCallbackReturn.SUCCESS:
                raise InputError(node.configure_error or "the node failed to configure")
            node.trigger_activate()
        rclpy.spin(node)
