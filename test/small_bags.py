"""A short drive behind a slower car, in the forms in which bags come."""

import sqlite3
from contextlib import closing

from foreign_types import tracks_as, transforms
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore
from scenes import car

from ccssp_planner.replay.message_types import MessageTypes
from ccssp_planner.stack import messages
from ccssp_planner.world import Scene

START, TICKS = 100.0, 6


def drive(types, tracks_type="autoware_tracked", frame="map", by_tf=False):
    """(topic, time, message). A `frame` other than the map is 1 m ahead of the ego's, or that."""
    new = types.new
    for tick in range(TICKS):
        time, x = START + tick / 10, 500 + 2.5 * tick
        origin = {"map": 0, "base_link": x}.get(frame, x + 1)
        ego, header = car("ego", x, 0, 25), messages.header_message(new, round(time * 1e9), frame)
        seen = Scene(0, car("ego", x - origin, 0, 25), (car("a", 560 + 2 * tick - origin, 0, 20),))
        yield "/objects", time, tracks_as(tracks_type, new, header, seen)
        if by_tf:
            yield "/tf", time, transforms(new, time, ("odom", "base_link", x - 400, 0, 0))
            yield "/tf", time, transforms(new, time + 0.5, ("map", "odom", 400, 0, 0))
        else:
            header = messages.header_message(new, round(time * 1e9), "map")
            yield "/odometry", time, messages.odometry_message(new, header, ego)
    if frame == "lidar":
        yield "/tf_static", time, transforms(new, 0, ("base_link", "lidar", 1, 0, 0))


def write_ros2(folder, release=Stores.ROS2_JAZZY, defined=True, delay=0, **form):
    types, connections = MessageTypes(release), {}
    with rosbag2.Writer(folder, version=8) as writer:
        for topic, time, message in drive(types, **form):
            kind = message.__msgtype__
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=types.store)
            data = types.store.serialize_cdr(message, kind)
            writer.write(connections[topic], round(time * 1e9) + delay, data)
    if not defined:
        with closing(sqlite3.connect(next(folder.glob("*.db3")))) as database:
            database.execute("DROP TABLE message_definitions")
    return folder


def write_ros1(path, **form):
    """With Noetic's own types: a header has a seq, and a SolidPrimitive no polygon."""
    types, noetic, connections = (
        MessageTypes(Stores.ROS2_FOXY),
        get_typestore(Stores.ROS1_NOETIC),
        {},
    )
    noetic.register({k: v for k, v in types.store.fielddefs.items() if k not in noetic.fielddefs})
    with rosbag1.Writer(path) as writer:
        for topic, time, message in drive(types, "carla", **form):
            kind = message.__msgtype__
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=noetic)
            data = types.store.cdr_to_ros1(types.store.serialize_cdr(message, kind), kind)
            assert noetic.deserialize_ros1(data, kind)
            writer.write(connections[topic], round(time * 1e9), data)
    return path
