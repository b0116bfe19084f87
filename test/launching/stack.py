"""Publishes a stack's own message types on its topics, until the planner has decided on them.

It is a program, since the types' libraries must be on the path when a process starts.
"""

import functools
import sys

from ccssp_planner.msg import Maneuver
from foreign_types import tracks_as
from live import Probe
from scenes import car, scene

from ccssp_planner.ros.runtime import ros_context
from ccssp_planner.stack.adapters import ADAPTERS, ODOMETRY

# stack: (tracks type, ego topic, tracks topic, the first object's id in a decision)
STACKS = {
    "autoware": (
        "autoware_tracked",
        "/localization/kinematic_state",
        "/perception/object_recognition/tracking/objects",
        "0" * 32,
    ),
    "carla": ("carla", "/carla/ego_vehicle/odometry", "/carla/ego_vehicle/objects", "1"),
}
DRIVEN_BY = {
    "autoware": (
        "/planning/scenario_planning/velocity_smoother/trajectory",
        "autoware_planning_msgs/msg/Trajectory",
    ),
    "carla": ("/carla/ego_vehicle/ackermann_cmd", "ackermann_msgs/msg/AckermannDrive"),
}


def main(stack, mode):
    tracks_type, ego_topic, tracks_topic, slow_id = STACKS[stack]
    with ros_context([]):
        probe = Probe("/")
        probe.tracks_message = functools.partial(tracks_as, tracks_type)
        probe.odometry = probe.publisher(ego_topic, ODOMETRY, 1)
        probe.tracks = probe.publisher(tracks_topic, ADAPTERS[tracks_type].message_type, 1)
        probe.next_decision(Maneuver.STATUS_MISSING_INPUT, seconds=300)
        probe.show(scene(car("slow", 80, 0, 20)))
        predictions = probe.listen("predictions", "ccssp_planner/msg/PredictionArray")
        probe.next_decision(Maneuver.STATUS_OK)
        seen = probe.until(lambda: predictions and predictions[-1].predictions)
        assert [one.id for one in seen] == [slow_id]
        if stack == "autoware":
            kind = "autoware_vehicle_msgs/msg/TurnIndicatorsCommand"
            signals = probe.listen("/planning/turn_indicators_cmd", kind, 1)
            probe.until(lambda: signals)
        if mode == "drive":
            commands = probe.listen(*DRIVEN_BY[stack], 1)
            probe.until(lambda: commands)
        print("answered")


if __name__ == "__main__":
    main(*sys.argv[1:])
