"""Subscribes to /tf and /tf_static, once the inputs turn out to need them."""

import functools
from collections.abc import Callable
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from ccssp_planner.errors import InputError, within
from ccssp_planner.ros.runtime import Subscribe
from ccssp_planner.stack.cycle import Cycle
from ccssp_planner.stack.transforms import TF_TYPE, is_tf

# Many publishers share each topic, so a queue of one would lose all but the last of them.
TF_QOS = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
STATIC_QOS = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)

Timed = Callable[[Callable[[Any, float], None], Any], None]  # passes a message on, with the time


class TransformListener:
    """Not sooner, since reading a busy /tf in Python takes time from the cycle."""

    def __init__(self, cycle: Cycle, subscribe: Subscribe, timed: Timed) -> None:
        self._cycle, self._subscribe, self._timed = cycle, subscribe, timed
        self._has_tried, self._obstacle = False, ""
        if is_tf(cycle.ego.topic):
            with within("ego_topic"):
                self._listen(cycle.ego.topic)

    def listen_if_needed(self) -> list[str]:
        """Call it once a cycle. It returns notes for the diagnostics."""
        perception = self._cycle.perception
        if not self._has_tried and perception.needs_transforms(self._cycle.planner.config):
            try:
                self._listen("/tf")
            except InputError as error:
                self._obstacle = f"/tf cannot be read: {error}"
        is_stuck = self._obstacle and perception.tracks.latest and not perception.is_placed
        return [self._obstacle] if is_stuck else []

    def _listen(self, topic: str) -> None:
        self._has_tried = True
        for name, qos in ((topic, TF_QOS), (f"{topic}_static", STATIC_QOS)):
            receive = functools.partial(self._cycle.on_transforms, is_static=qos is STATIC_QOS)
            self._subscribe(TF_TYPE, name, functools.partial(self._timed, receive), qos)
