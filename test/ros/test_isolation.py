import os
import subprocess
import sys

import live  # skips without ROS
from conftest import ROOT

from ccssp_planner.ros.isolation import DOMAINS, private_topics

ISOLATED = """
import os
from ccssp_planner.ros.isolation import isolate
isolate()
print(os.environ["ROS_DOMAIN_ID"], os.environ.get("ROS_DISCOVERY_SERVER"))
"""
STACK = "import rclpy; rclpy.init(); node = rclpy.create_node('stack'); print(flush=True); input()"


def isolated():
    environment = os.environ | {"ROS_DOMAIN_ID": "0", "ROS_DISCOVERY_SERVER": "127.0.0.1:11811"}
    command = [sys.executable, "-c", ISOLATED]
    return subprocess.check_output(command, cwd=ROOT, env=environment, text=True).split()


def test_a_domain_in_which_anything_runs_is_not_taken(ros):
    free, server = isolated()
    assert (int(free) in DOMAINS, server) == (True, "None")
    assert free != os.environ["ROS_DOMAIN_ID"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    environment = os.environ | {"ROS_DOMAIN_ID": free}
    with subprocess.Popen([sys.executable, "-c", STACK], env=environment, **pipes) as stack:
        stack.stdout.readline()
        other = isolated()[0]
        stack.communicate(b"\n")
    assert other not in (free, os.environ["ROS_DOMAIN_ID"])


def test_the_demos_nodes_share_no_topic_with_others_in_their_domain(probe):
    def topics():
        node = probe.node
        names = [own for own in node.get_node_names_and_namespaces() if "/ccssp_" in own[1]]
        finders = (
            node.get_publisher_names_and_types_by_node,
            node.get_subscriber_names_and_types_by_node,
        )
        found = {topic for own in names for find in finders for topic, _ in find(*own)}
        return found if any(topic.endswith("/diagnostics") for topic in found) else None

    with live.running(live.planner_command(tuple(private_topics()), "use_sim_time:=true")):
        public = {topic for topic in probe.until(topics) if not topic.startswith("/ccssp_")}
    assert public <= {"/rosout", "/parameter_events"}
