"""A node that stands in for a vehicle: it publishes the planner's inputs, and the clock."""

import time
from collections.abc import Mapping
from typing import Any

import rclpy
from rclpy.node import Node

from ccssp_planner.ros import interrupts
from ccssp_planner.ros.parameters import check_overrides, values_of
from ccssp_planner.ros.runtime import message_class, new
from ccssp_planner.stack.adapters import ODOMETRY, OWN_TRACKS
from ccssp_planner.stack.messages import time_message


class SensorNode(Node):
    def __init__(self, name: str) -> None:
        super().__init__(name, automatically_declare_parameters_from_overrides=True)
        self.odometry = self.create_publisher(message_class(ODOMETRY), "ego/odometry", 10)
        self.tracks = self.create_publisher(message_class(OWN_TRACKS), "agents/tracks", 10)
        self._ticks = self.create_publisher(message_class("rosgraph_msgs/msg/Clock"), "/clock", 10)

    def settings(self, defaults: Mapping[str, Any]) -> dict[str, Any]:
        check_overrides(self, list(defaults))
        given = values_of(self)
        return {name: given.get(name, default) for name, default in defaults.items()}

    def is_heard(self) -> bool:
        others = (one.get_subscription_count() for one in (self.odometry, self._ticks))
        return self.has_audience_for_tracks() and all(others)

    def has_audience_for_tracks(self) -> bool:
        return bool(self.tracks.get_subscription_count())

    def tick(self, nanoseconds: int) -> None:
        self._ticks.publish(new("rosgraph_msgs/msg/Clock", clock=time_message(new, nanoseconds)))

    def spin(self, seconds: float) -> None:
        interrupts.check()
        rclpy.spin_once(self, timeout_sec=seconds)

    def sleep(self, seconds: float) -> None:
        """Like `spin`, it is a place where Ctrl-C ends the node."""
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            interrupts.check()
            time.sleep(min(left, interrupts.CHECK_PERIOD))
