"""The path tracker as a node: it answers each odometry message with a command."""

import math
from collections.abc import Mapping
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter

from ccssp_planner.errors import InputError, within
from ccssp_planner.motion import CarState, Trajectory
from ccssp_planner.ros import interrupts
from ccssp_planner.ros.logs import log_version
from ccssp_planner.ros.parameters import check_overrides, current_config, file_settings
from ccssp_planner.ros.runtime import INPUT_QOS, message_class, new, ros_context
from ccssp_planner.stack import messages, tracking
from ccssp_planner.stack.adapters import ODOMETRY, stamp_of

NODE_NAME = "ccssp_tracker"
WATCH_PERIOD = 0.05  # [s]
ODOMETRY_TIMEOUT = 0.25  # [s] after which the car is taken to be on its trajectory


class TrackerNode(Node):
    """It takes the planner's parameters, so that both know the same car."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self._simulated = settings.get("use_sim_time", False)
        super().__init__(NODE_NAME, automatically_declare_parameters_from_overrides=True)
        log_version(self)
        check_overrides(self)
        own = {name: value for name, value in settings.items() if not self.has_parameter(name)}
        config = self._config = current_config(self, **own)
        self._tracker = tracking.tracker_for(config)
        self._last_plan: tuple[Trajectory, float] | None = None
        self._heard = -math.inf  # [s] when usable odometry last came
        with within("command_type"):
            kind = message_class(tracking.COMMAND_TYPES[config.command_type])
        self._commands = self.create_publisher(kind, config.command_topic, 10)
        self.create_subscription(
            message_class(messages.TRAJECTORY), "trajectory", lambda m: self._take_up(m), 1
        )
        self.create_subscription(
            message_class(ODOMETRY), config.ego_topic, lambda m: self._on_odometry(m), INPUT_QOS
        )
        self.create_timer(WATCH_PERIOD, self._watch)

    def declare_parameter(
        self, name: str, value: Any = None, *rest: Any, **named: Any
    ) -> Parameter:
        """rclpy declares use_sim_time itself. Our files change only its default."""
        default = self._simulated if name == "use_sim_time" else value
        return super().declare_parameter(name, default, *rest, **named)

    def _now(self) -> float:
        return self.get_clock().now().nanoseconds / 1e9

    def _take_up(self, message: Any) -> None:
        try:
            self._last_plan = messages.trajectory_from(message), stamp_of(message)
        except InputError as error:
            self.get_logger().warning(f"ignoring a trajectory: {error}", throttle_duration_sec=5)
        else:
            self._tracker.follow(*self._last_plan)

    def _on_odometry(self, message: Any) -> None:
        if car := tracking.car_state(message, self._now(), self._config):
            self._heard = self._now()
            self._publish(car)

    def _watch(self) -> None:
        """Without odometry it replays the trajectory, which the planner turns into a stop."""
        if self._last_plan and self._now() - self._heard > ODOMETRY_TIMEOUT:
            self.get_logger().warning("no usable odometry; steering blind", throttle_duration_sec=5)
            self._publish(tracking.reckoned_on(*self._last_plan, self._now()))

    def _publish(self, car: CarState) -> None:
        command = self._tracker.command(car)
        self._commands.publish(tracking.command_message(new, command, self._config.command_type))


def run(preset: str = "", config: str = "") -> int:
    settings = file_settings(preset, config)
    with ros_context():
        executor = SingleThreadedExecutor()
        executor.add_node(TrackerNode(settings))
        while True:
            interrupts.check()
            executor.spin_once(timeout_sec=interrupts.CHECK_PERIOD)
    return 0
