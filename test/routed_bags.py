"""A bag that holds CARLA's map, and a goal beyond an exit."""

from junctions import RAMP_END, WIDTH, write_opendrive
from rosbags import rosbag2
from rosbags.typesys import Stores

from ccssp_planner.replay.message_types import MessageTypes
from ccssp_planner.stack import messages
from ccssp_planner.stack.goals import ROUTE_TYPE, WORLD_INFO_TYPE
from ccssp_planner.world import Scene, Vehicle


def write_bag(folder, goal_topic, kind, desired_speed=None, ticks=4):
    """The map and the goal come first, a second before the drive."""
    types = MessageTypes(Stores.ROS2_JAZZY)
    new, goal = types.new, types.new(kind)
    if kind == ROUTE_TYPE:
        goal.segments = [new("autoware_planning_msgs/msg/LaneletSegment")]
    place = (goal.goal_pose if kind == ROUTE_TYPE else goal.pose).position
    place.x, place.y = RAMP_END
    world = new(WORLD_INFO_TYPE, opendrive=write_opendrive(folder).read_text())
    records = [("/carla/world_info", 99.0, world), (goal_topic, 99.0, goal)]
    if desired_speed:
        records.append(("/desired_speed", 99.5, new("std_msgs/msg/Float64", data=desired_speed)))
    for tick in range(ticks):
        time, ego = 100 + tick / 10, Vehicle("ego", 300 + 2 * tick, -1.5 * WIDTH, 20, 0, 5, 2)
        header = messages.header_message(new, round(time * 1e9), "map")
        records.append(("/ego/odometry", time, messages.odometry_message(new, header, ego)))
        records.append(
            ("/agents/tracks", time, messages.tracks_message(new, header, Scene(0, ego)))
        )
    connections = {}
    with rosbag2.Writer(folder / "bag", version=8) as writer:
        for topic, time, message in records:
            name = message.__msgtype__
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, name, typestore=types.store)
            writer.write(
                connections[topic], round(time * 1e9), types.store.serialize_cdr(message, name)
            )
    return folder / "bag"
