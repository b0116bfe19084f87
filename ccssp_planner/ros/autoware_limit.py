"""Publishes the velocity limit for Autoware, and takes it back."""

from typing import Any

from rclpy.node import Node

from ccssp_planner.planning import Decision, Planner
from ccssp_planner.ros.runtime import LATCHED, message_class, new
from ccssp_planner.stack import advice


class AutowareLimit:
    """Raises InputError unless both types are installed: no limit is set that cannot be cleared."""

    def __init__(self, node: Node) -> None:
        limit_class, clear_class = map(message_class, (advice.LIMIT_TYPE, advice.CLEAR_TYPE))
        # Autoware's selector subscribes as transient local, and ignores anything less.
        self._limits = node.create_publisher(limit_class, advice.LIMIT_TOPIC, LATCHED)
        self._clears = node.create_publisher(clear_class, advice.CLEAR_TOPIC, LATCHED)
        self.publishers = (self._limits, self._clears)
        self._advisor = advice.Advisor()
        self._is_set = True  # by an earlier run that crashed, for all we know
        self.withdraw(node.get_clock().now().to_msg())

    def publish(self, stamp: Any, decision: Decision, planner: Planner) -> None:
        if limit := self._advisor.limit(decision, planner):
            self._is_set = True
            self._limits.publish(advice.limit_message(new, stamp, limit))
        else:
            self.withdraw(stamp)

    def withdraw(self, stamp: Any) -> None:
        """Only once: the selector warns of each clear command that finds nothing to clear."""
        self._advisor.reset()
        if self._is_set:
            # Two topics have no order between them, least of all for a selector that starts late.
            # The last limit may so arrive after the clear command, and must then bind nothing.
            self._limits.publish(advice.limit_message(new, stamp, advice.NO_LIMIT))
            self._clears.publish(advice.clear_message(new, stamp))
            self._is_set = False
