"""The planner node's publishers."""

import time
from collections.abc import Callable, Sequence
from typing import Any

from rclpy.duration import Duration
from rclpy.node import Node

from ccssp_planner.errors import InputError, within
from ccssp_planner.planning import Decision, PlannerConfig, TurnSignal
from ccssp_planner.planning.decision import risk_rates
from ccssp_planner.ros.autoware_limit import AutowareLimit
from ccssp_planner.ros.runtime import LATCHED, message_class, new
from ccssp_planner.stack import advice, autoware_trajectory, diagnostics, guidance, messages
from ccssp_planner.stack.cycle import Cycle
from ccssp_planner.stack.markers import markers_message

SPEED_TYPE = "std_msgs/msg/Float64"
DELIVERY_TIME = 3.5  # [s] Fast DDS asks for acknowledgements every 3 s; launch waits for 5 s


def drives_autoware(config: PlannerConfig) -> bool:
    return config.drives_autoware and config.output_types == "autoware"


class Outputs:
    """What is only for looking at is built only while someone subscribes."""

    def __init__(self, node: Node, cycle: Cycle) -> None:
        self._node, self._cycle, self._types = node, cycle, cycle.planner.config.output_types
        self._name = node.get_fully_qualified_name().lstrip("/")
        self._publishers: dict[str, Any] = {}
        self.missing: list[str] = []
        self._writer, self._hazard_types = None, "std"  # advice leaves Autoware's lights alone
        if drives_autoware(cycle.planner.config):
            self._writer, self._hazard_types = autoware_trajectory.TrajectoryWriter(new), "autoware"
            with within("drives_autoware"):
                kind = message_class(autoware_trajectory.TYPE)
            self._publishers["autoware"] = node.create_publisher(kind, autoware_trajectory.TOPIC, 1)
        for key, (topic, kind) in {
            **{topic: (topic, kind) for topic, kind in messages.OUTPUTS.items()},
            "turn_signal": guidance.TURN_SIGNAL[self._types],
            "hazard_lights": guidance.HAZARD_LIGHTS[self._hazard_types],
            "trajectory": ("trajectory", messages.TRAJECTORY),
            "path": ("path", "nav_msgs/msg/Path"),
            "markers": ("markers", "visualization_msgs/msg/MarkerArray"),
            "diagnostics": ("/diagnostics", "diagnostic_msgs/msg/DiagnosticArray"),
        }.items():
            # With a history of one, Fast DDS asks for each message's acknowledgement at once.
            depth = 1 if key == "turn_signal" else 10
            try:
                self._publishers[key] = node.create_publisher(message_class(kind), topic, depth)
            except InputError as error:
                self.missing.append(f"{topic} is not published: {error}")
        self._signal = TurnSignal.OFF  # as last published
        self._autoware: AutowareLimit | None = None
        if self._types == "std":
            speeds = node.create_publisher(message_class(SPEED_TYPE), "velocity_limit", LATCHED)
            self._publishers["velocity_limit"] = speeds
        elif not self._writer:
            try:
                self._autoware = AutowareLimit(node)
            except InputError as error:
                self.missing.append(f"{advice.LIMIT_TOPIC} is not published: {error}")

    def withdraw(self) -> None:
        """Take back whatever would go on acting on the car while no decisions follow."""
        stamp = self._node.get_clock().now().to_msg()
        if self._autoware:
            self._autoware.withdraw(stamp)
        if self._signal is not TurnSignal.OFF:
            self._publish_signal(stamp, TurnSignal.OFF)

    def close(self) -> None:
        """Withdraw, and see that delivered: a publisher that is gone resends nothing."""
        self.withdraw()
        limits = list(self._autoware.publishers) if self._autoware else []
        give_up = time.monotonic() + DELIVERY_TIME
        for publisher in filter(None, [*limits, self._publishers.get("turn_signal")]):
            seconds = max(give_up - time.monotonic(), 0.0)
            if not publisher.wait_for_all_acked(Duration(nanoseconds=round(seconds * 1e9))):
                self._node.get_logger().warning(
                    f"a subscriber to {publisher.topic_name} has not acknowledged the last message"
                )
        for publisher in (*limits, *self._publishers.values()):
            self._node.destroy_publisher(publisher)

    def publish_decision(self, header: Any, decision: Decision) -> None:
        if trajectory := decision.trajectory:  # first: it is what the car is waiting for
            if self._writer:
                config = self._cycle.planner.config
                self._publishers["autoware"].publish(
                    self._writer.message(header, trajectory, config)
                )
            self._publishers["trajectory"].publish(
                messages.trajectory_message(new, header, trajectory)
            )
        self._publishers["maneuver"].publish(messages.maneuver_message(new, header, decision))
        if self._types == "std":
            self._publishers["velocity_limit"].publish(new(SPEED_TYPE, data=decision.target_speed))
        elif self._autoware:
            self._autoware.publish(header.stamp, decision, self._cycle.planner)
        self._publish_signal(header.stamp, decision.turn_signal)
        if lights := self._publishers.get("hazard_lights"):
            is_on, types = decision.hazard_lights, self._hazard_types
            lights.publish(guidance.hazard_lights_message(new, header.stamp, is_on, types))

    def publish_details(self, header: Any, decision: Decision) -> None:
        cycle, step = self._cycle, self._cycle.planner.config.step
        builders: dict[str, Callable[[], Any]] = {
            "path": lambda: guidance.path_message(
                new, header, guidance.path_points(decision, cycle.planner), step
            ),
            "plan": lambda: messages.plan_message(new, header, decision, step),
            "predictions": lambda: messages.predictions_message(new, header, decision, step),
            "markers": lambda: markers_message(
                new, header, decision, cycle.scene, cycle.planner.carriageway
            ),
        }
        for key, build in builders.items():
            if key in self._publishers and self._publishers[key].get_subscription_count():
                self._publishers[key].publish(build())

    def publish_health(
        self, header: Any, now: float, decision: Decision, cycle_time: float, notes: Sequence[str]
    ) -> None:
        planner = self._cycle.planner
        timeout = planner.config.input_timeout
        rates = risk_rates(decision.risk, planner.memory.speed, planner.config.horizon)
        notes, assumed = [*self.missing, *notes], self._cycle.assumed()
        rejections = planner.memory.rejections
        self._diagnose(
            header,
            diagnostics.decision_status(
                new, self._name, decision, rates, cycle_time, rejections, notes, assumed
            ),
            diagnostics.input_status(new, f"{self._name}: ego", self._cycle.ego, now, timeout),
            diagnostics.input_status(
                new, f"{self._name}: tracks", self._cycle.tracks, now, timeout
            ),
        )

    def publish_stall(self, header: Any, text: str) -> None:
        name = f"{self._name}: decision"
        self._diagnose(header, diagnostics.status_message(new, name, diagnostics.STALE, text, {}))

    def _publish_signal(self, stamp: Any, signal: TurnSignal) -> None:
        self._signal = signal
        if "turn_signal" in self._publishers:
            message = guidance.turn_signal_message(new, stamp, signal, self._types)
            self._publishers["turn_signal"].publish(message)

    def _diagnose(self, header: Any, *statuses: Any) -> None:
        if "diagnostics" in self._publishers:
            array = new("diagnostic_msgs/msg/DiagnosticArray", header=header, status=list(statuses))
            self._publishers["diagnostics"].publish(array)
