"""Plays a bag's inputs, with /clock, for machines that have no rosbag2.

Whatever stack wrote the bag, they go out in this package's own types and with the ego's box
centre, so the planner needs neither that stack's messages nor its preset.
"""

from typing import Any

from ccssp_planner.errors import InputError
from ccssp_planner.files.documents import number
from ccssp_planner.planning.config import known_settings
from ccssp_planner.replay.bag import open_bag
from ccssp_planner.replay.playback import JUMP, clocked
from ccssp_planner.ros.replay_setup import stack_config
from ccssp_planner.ros.runtime import new, ros_context
from ccssp_planner.ros.sensor_node import SensorNode
from ccssp_planner.stack import messages
from ccssp_planner.stack.inputs import is_same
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
CLOCK_PERIOD = 10_000_000  # [ns]
JUMP_BACK = 10**9  # [ns] a stamp further back means that the simulator was restarted
SETTLE = 1.0  # [s] for discovery to finish at the start, and for the last decision at the end


def run() -> None:
    with ros_context():
        node = SensorNode("player")
        values = DEFAULTS | known_settings(node.settings(), list(DEFAULTS))
        if not values["bag"]:
            raise InputError("set the parameter bag")
        speed = number(values["speed"], "speed", 0.01, 100)
        with open_bag(
            values["bag"], values["ego_topic"], values["tracks_topic"], values["config"]
        ) as bag:
            config = stack_config(bag, values["preset"], values["config"])
            node.get_logger().info("waiting for the planner, which needs use_sim_time")
            while not (node.is_heard() and node.count_publishers("maneuver")):
                node.spin(0.1)
            node.sleep(SETTLE)
            road = values["road"] or config.road
            perception = bag.perception(Road.load(road) if road else None, config)
            clock, ego, tracks = None, None, None
            for now, arrival in clocked(bag.arrivals()):
                if clock is None or not -JUMP_BACK <= now - clock <= JUMP:
                    clock = now
                while clock < now:  # each tick follows all that was logged up to it
                    node.sleep(CLOCK_PERIOD / 1e9 / speed)
                    node.tick(clock)
                    clock += CLOCK_PERIOD
                arrival.deliver(perception, now / 1e9, config)
                if perception.ego.latest and perception.ego.latest is not ego:
                    ego = perception.ego.latest
                    header = messages.header_message(new, round(ego.stamp * 1e9), ego.frame)
                    node.odometry.publish(messages.odometry_message(new, header, ego.vehicles[0]))
                if ego and perception.tracks.latest and perception.tracks.latest is not tracks:
                    stamp, frame, vehicles = tracks = perception.tracks.latest
                    own = advanced(ego.vehicles[0], stamp - ego.stamp)
                    others = tuple(
                        v for v in vehicles if not (bag.adapter.includes_ego and is_same(v, own))
                    )
                    header = messages.header_message(new, round(stamp * 1e9), frame)
                    node.tracks.publish(
                        messages.tracks_message(new, header, Scene(stamp, own, others))
                    )
            if clock is not None:
                node.sleep(CLOCK_PERIOD / 1e9 / speed)
                node.tick(clock)
            for warning in bag.warnings:
                node.get_logger().warning(warning)
        node.sleep(SETTLE)
