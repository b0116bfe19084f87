import live  # noqa: F401  # skips without ROS
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

from ccssp_planner.ros.closed_loop import TRACKER

INPUTS = {
    "ego/odometry": "nav_msgs/msg/Odometry",
    "agents/tracks": "ccssp_planner/msg/TrackArray",
    "desired_speed": "std_msgs/msg/Float64",
    "preferred_lane": "std_msgs/msg/Int32",
    "goal": "geometry_msgs/msg/PoseStamped",
}
OUTPUTS = {
    "maneuver": "ccssp_planner/msg/Maneuver",
    "predictions": "ccssp_planner/msg/PredictionArray",
    "plan": "ccssp_planner/msg/Plan",
    "path": "nav_msgs/msg/Path",
    "markers": "visualization_msgs/msg/MarkerArray",
    "turn_signal": "std_msgs/msg/UInt8",
    "hazard_lights": "std_msgs/msg/Bool",
    "trajectory": "ccssp_planner/msg/Trajectory",
    "velocity_limit": "std_msgs/msg/Float64",
    "/diagnostics": "diagnostic_msgs/msg/DiagnosticArray",
}


def test_released_topics_keep_their_types_and_match_the_peers_that_they_matched(probe):
    def endpoint(find, topic, reliability):
        def ours():
            for one in find(probe.node.resolve_topic_name(topic)):
                node = one.node_namespace, one.node_name, one.qos_profile.reliability
                if node == (probe.namespace, "ccssp_planner", reliability):
                    return one

        return probe.until(ours)

    with probe.planner():
        for topic, kind in INPUTS.items():
            find = probe.node.get_subscriptions_info_by_topic
            assert endpoint(find, topic, ReliabilityPolicy.BEST_EFFORT).topic_type == kind
        for topic, kind in OUTPUTS.items():
            own = endpoint(
                probe.node.get_publishers_info_by_topic, topic, ReliabilityPolicy.RELIABLE
            )
            assert own.topic_type == kind
            if topic == "velocity_limit":
                assert own.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL


def test_the_tracker_keeps_its_topics(probe):
    def has_its_topics():
        node, names = probe.node, ("ccssp_tracker", probe.namespace)
        if names not in node.get_node_names_and_namespaces():
            return False
        found = dict(node.get_subscriber_names_and_types_by_node(*names))
        found |= dict(node.get_publisher_names_and_types_by_node(*names))
        return all(found.get(f"{probe.namespace}/{name}") == [kind] for name, kind in wanted)

    wanted = [
        ("ego/odometry", "nav_msgs/msg/Odometry"),
        ("trajectory", "ccssp_planner/msg/Trajectory"),
        ("drive_command", "ccssp_planner/msg/DriveCommand"),
    ]
    with probe.planner(program=TRACKER):
        assert probe.until(has_its_topics, 30)
