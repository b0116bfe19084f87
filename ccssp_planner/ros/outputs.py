"""The planner node's publishers."""

from collections.abc import Callable, Sequence
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from ccssp_planner.errors import InputError
from ccssp_planner.planning import Decision
from ccssp_planner.ros.runtime import message_class, new
from ccssp_planner.stack import diagnostics, guidance, messages
from ccssp_planner.stack.cycle import Cycle
from ccssp_planner.stack.markers import markers_message

# Autoware's velocity limit selector subscribes as transient local, and ignores anything less.
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Outputs:
    """What is only for looking at is built only while someone subscribes."""

    def __init__(self, node: Node, cycle: Cycle) -> None:
        self._node, self._cycle, self._types = node, cycle, cycle.planner.config.output_types
        self._name = node.get_fully_qualified_name().lstrip("/")
        self._publishers: dict[str, Any] = {}
        self.missing: list[str] = []
        for key, (topic, kind) in {
            **{topic: (topic, kind) for topic, kind in messages.OUTPUTS.items()},
            "turn_signal": guidance.TURN_SIGNAL[self._types],
            "velocity_limit": guidance.VELOCITY_LIMIT[self._types],
            "path": ("path", "nav_msgs/msg/Path"),
            "markers": ("markers", "visualization_msgs/msg/MarkerArray"),
            "diagnostics": ("/diagnostics", "diagnostic_msgs/msg/DiagnosticArray"),
        }.items():
            qos = LATCHED if key == "velocity_limit" else 10
            try:
                self._publishers[key] = node.create_publisher(message_class(kind), topic, qos)
            except InputError as error:
                self.missing.append(f"{topic} is not published: {error}")

    def close(self) -> None:
        while self._publishers:
            self._node.destroy_publisher(self._publishers.popitem()[1])

    def publish_decision(self, header: Any, decision: Decision) -> None:
        self._publishers["maneuver"].publish(messages.maneuver_message(new, header, decision))
        for key, build in (
            ("turn_signal", guidance.turn_signal_message),
            ("velocity_limit", guidance.velocity_limit_message),
        ):
            if key in self._publishers:
                self._publishers[key].publish(build(new, header, decision, self._types))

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
        timeout = self._cycle.planner.config.input_timeout
        self._diagnose(
            header,
            diagnostics.decision_status(
                new, self._name, decision, cycle_time, [*self.missing, *notes]
            ),
            diagnostics.input_status(new, f"{self._name}: ego", self._cycle.ego, now, timeout),
            diagnostics.input_status(
                new, f"{self._name}: tracks", self._cycle.tracks, now, timeout
            ),
        )

    def publish_stall(self, header: Any, text: str) -> None:
        name = f"{self._name}: decision"
        self._diagnose(header, diagnostics.status_message(new, name, diagnostics.STALE, text, {}))

    def _diagnose(self, header: Any, *statuses: Any) -> None:
        if "diagnostics" in self._publishers:
            array = new("diagnostic_msgs/msg/DiagnosticArray", header=header, status=list(statuses))
            self._publishers["diagnostics"].publish(array)
