"""Subscribes to the goal, to Autoware's route, and to CARLA's map."""

from collections.abc import Callable
from concurrent.futures import Future
from threading import Thread
from typing import Any

from rclpy.node import Node

from ccssp_planner.errors import InputError
from ccssp_planner.ros.runtime import LATCHED, Subscribe
from ccssp_planner.stack import goals
from ccssp_planner.stack.cycle import Cycle
from ccssp_planner.world import Road


class NavigationInputs:
    """A stack whose message types are not installed costs a warning, and no more."""

    def __init__(self, node: Node, cycle: Cycle, subscribe: Subscribe) -> None:
        self._node, self._cycle, self._subscribe = node, cycle, subscribe
        self._loading: Future[Road] | None = None
        self._opendrive = ""
        config = cycle.planner.config
        for topic in config.route_topics.split():
            self._listen(goals.ROUTE_TYPE, topic, cycle.on_goal)
        self._map_topic = ""
        if config.map_topic and not config.road:
            self._map_topic = self._listen(goals.WORLD_INFO_TYPE, config.map_topic, self._on_world)

    def look_for_the_map(self) -> list[str]:
        """Call it before each cycle. It returns notes for the diagnostics."""
        if self._loading and self._loading.done():
            self._take(self._loading)
        elif self._map_topic and not self._opendrive:
            if not self._node.count_publishers(self._map_topic):
                return [f"nobody publishes {self._map_topic}, so the road is three straight lanes"]
            self._cycle.lacks_map = f"no map has come on {self._map_topic}"
        return []

    def _listen(self, kind: str, topic: str, callback: Callable[[Any], None]) -> str:
        try:
            return self._subscribe(kind, topic, callback, LATCHED)
        except InputError as error:
            self._node.get_logger().warning(f"{topic} is not read: {error}")
            return ""

    def _on_world(self, message: Any) -> None:
        """A town takes seconds to load, and the cycles must go on meanwhile."""
        if message.opendrive == self._opendrive and self._opendrive:
            return
        self._opendrive, self._loading = message.opendrive or " ", Future()
        self._cycle.lacks_map = f"the map from {self._map_topic} is being loaded"
        Thread(target=_load, args=(self._opendrive, self._loading), daemon=True).start()

    def _take(self, loaded: "Future[Road]") -> None:
        self._loading = None
        if error := loaded.exception():
            self._cycle.lacks_map = f"the map from {self._map_topic} cannot be used: {error}"
            return
        self._cycle.use_road(loaded.result())
        self._node.get_logger().info(f"loaded the map from {self._map_topic}")


def _load(opendrive: str, result: "Future[Road]") -> None:
    try:
        result.set_result(goals.road_of_world(opendrive))
    except Exception as error:  # the cycles report it
        result.set_exception(error)
