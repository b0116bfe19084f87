"""Ends once the planner in its namespace has loaded its kernels, so that a bag can start."""

import rclpy

from ccssp_planner.ros import interrupts
from ccssp_planner.ros.runtime import ros_context


def run() -> None:
    with ros_context():
        node = rclpy.create_node("wait_for_planner")
        while not node.count_publishers("maneuver"):
            interrupts.check()
            rclpy.spin_once(node, timeout_sec=interrupts.CHECK_PERIOD)
