"""Plays a bag's inputs, with /clock, for machines that have no rosbag2.

Whatever stack wrote the bag, they go out in this package's own types and with the ego's box
centre, so the planner needs neither that stack's messages nor its preset. Tracks go out both plain
and classified.
"""

from typing import Any

from ccssp_planner.errors import InputError
from ccssp_planner.files.documents import number
from ccssp_planner.planning import PlannerConfig
from ccssp_planner.replay.bag import Arrival, Bag, Source, open_bag
from ccssp_planner.replay.playback import JUMP, clocked
from ccssp_planner.ros.logs import NoticeLog
from ccssp_planner.ros.replay_setup import stack_config
from ccssp_planner.ros.runtime import LATCHED, message_class, new, ros_context
from ccssp_planner.ros.sensor_node import SensorNode
from ccssp_planner.stack import goals, messages
from ccssp_planner.stack.adapters import CLASSIFIED_TOPIC, CLASSIFIED_TRACKS, Reading, frame_of
from ccssp_planner.stack.cycle import COMMANDS
from ccssp_planner.stack.inputs import is_same
from ccssp_planner.stack.perception import Perception
from ccssp_planner.world import Road, Scene
from ccssp_planner.world.scene import advanced

DEFAULTS: dict[str, Any] = {
    "bag": "",
    "preset": "",
    "config": "",
    "road": "",
    "speed": 1.0,
    "ego_topic": "",
    "tracks_topic": "",
}
CARLA_MAP_TOPIC = "/carla/world_info"
CLOCK_PERIOD = 10_000_000  # [ns]
JUMP_BACK = 10**9  # [ns] a stamp further back means that the simulator was restarted
SETTLE = 1.0  # [s] for discovery to finish at the start, and for the last decision at the end


class PlayerNode(SensorNode):
    def __init__(self) -> None:
        super().__init__("player")
        kinds = COMMANDS | {goals.OWN_ROUTE_TOPIC: goals.OWN_ROUTE_TYPE}
        self._orders = {
            topic: self.create_publisher(message_class(kind), topic, 10)
            for topic, kind in kinds.items()
        }
        self._classified = self.create_publisher(
            message_class(CLASSIFIED_TRACKS), CLASSIFIED_TOPIC, 10
        )
        self._sent: tuple[Reading | None, Reading | None] = None, None  # the ego and the tracks

    def has_audience_for_tracks(self) -> bool:
        return super().has_audience_for_tracks() or bool(self._classified.get_subscription_count())

    def send_map(self, opendrive: str, topic: str) -> None:
        """For a planner that was started by hand. replay.launch.py gives it a file instead."""
        try:
            publisher = self.create_publisher(message_class(goals.WORLD_INFO_TYPE), topic, LATCHED)
        except InputError as error:
            self.get_logger().warning(f"the bag's map is not played, since {error}")
        else:
            publisher.publish(new(goals.WORLD_INFO_TYPE, opendrive=opendrive))

    def play(self, bag: Bag, road: Road, config: PlannerConfig, speed: float) -> None:
        perception, notices, clock = bag.perception(road, config), NoticeLog(self), None
        for now, arrival in clocked(bag.arrivals()):
            if clock is None or not -JUMP_BACK <= now - clock <= JUMP:
                clock = now
            while clock < now:  # each tick follows all that was logged up to it
                self.sleep(CLOCK_PERIOD / 1e9 / speed)
                self.tick(clock)
                clock += CLOCK_PERIOD
            arrival.deliver(perception, now / 1e9, config)
            self._send_order(arrival, now)
            self._send_news(perception, bag.adapter.includes_ego)
            if arrival.source is Source.TRACKS:
                notices.update(perception.warnings(now / 1e9, config), perception.assumed(config))
        if clock is not None:
            self.sleep(CLOCK_PERIOD / 1e9 / speed)
            self.tick(clock)
        notices.update(bag.warnings, ())

    def _send_order(self, arrival: Arrival, now: int) -> None:
        if arrival.source is Source.COMMAND:
            topic = arrival.topic.lstrip("/")
            self._orders[topic].publish(new(COMMANDS[topic], data=arrival.message.data))
        elif arrival.source is Source.GOAL:
            x, y, lanelets = goals.read_destination(arrival.message)
            route = new(
                goals.OWN_ROUTE_TYPE,
                header=messages.header_message(new, now, frame_of(arrival.message)),
                goal=new("geometry_msgs/msg/Point", x=float(x), y=float(y)),
                lanelets=list(lanelets),
            )
            self._orders[goals.OWN_ROUTE_TOPIC].publish(route)

    def _send_news(self, perception: Perception, includes_ego: bool) -> None:
        ego, tracks = perception.ego.latest, perception.tracks.latest
        if ego is None:
            return
        if ego is not self._sent[0]:
            header = messages.header_message(new, round(ego.stamp * 1e9), ego.frame)
            self.odometry.publish(messages.odometry_message(new, header, ego.vehicles[0]))
        if tracks and tracks is not self._sent[1]:
            own = advanced(ego.vehicles[0], tracks.stamp - ego.stamp)
            others = tuple(v for v in tracks.vehicles if not (includes_ego and is_same(v, own)))
            header = messages.header_message(new, round(tracks.stamp * 1e9), tracks.frame)
            scene = Scene(tracks.stamp, own, others)
            if self.tracks.get_subscription_count():
                self.tracks.publish(messages.tracks_message(new, header, scene))
            if self._classified.get_subscription_count():
                self._classified.publish(messages.classified_tracks_message(new, header, scene))
        self._sent = ego, tracks


def run() -> None:
    with ros_context():
        node = PlayerNode()
        values = node.settings(DEFAULTS)
        if not values["bag"]:
            raise InputError("set the parameter bag")
        speed = number(values["speed"], "speed", 0.01, 100)
        with open_bag(
            values["bag"], values["ego_topic"], values["tracks_topic"], values["config"]
        ) as bag:
            config = stack_config(bag, values["preset"], values["config"])
            bag.read_goals(config)
            bag.read_commands()
            road = Road.load(values["road"]) if values["road"] else None
            if road is None and bag.has_road(config):
                road = bag.road(values["bag"], config)
                if not config.road and (opendrive := bag.opendrive()):
                    node.send_map(opendrive, config.map_topic or CARLA_MAP_TOPIC)
            node.get_logger().info("waiting for the planner, which needs use_sim_time")
            while not (node.is_heard() and node.count_publishers("maneuver")):
                node.spin(0.1)
            node.sleep(SETTLE)
            node.play(bag, road or Road.straight(), config, speed)
        node.sleep(SETTLE)
