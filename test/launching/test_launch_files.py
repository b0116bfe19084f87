"""The launch files under launch_testing. test/ros checks the same nodes without it."""

import unittest
from pathlib import Path

import pytest
from conftest import ROOT

REASON = "launch_testing and launch_ros come with a ROS 2 installation"
launch_testing = pytest.importorskip("launch_testing", reason=REASON)
pytest.importorskip("launch_ros", reason=REASON)

from ament_index_python.packages import get_package_share_path  # noqa: E402
from ccssp_planner.msg import Maneuver  # noqa: E402
from launch.actions import IncludeLaunchDescription  # noqa: E402
from launch.launch_description_sources import PythonLaunchDescriptionSource  # noqa: E402
from launch_testing.actions import ReadyToTest  # noqa: E402
from live import Probe  # noqa: E402
from scenes import scene  # noqa: E402

from ccssp_planner.ros.closed_loop import isolate  # noqa: E402
from ccssp_planner.ros.runtime import ros_context  # noqa: E402
from launch import LaunchDescription  # noqa: E402


@pytest.mark.launch_test
@launch_testing.parametrize("name", ["planner", "simulation", "autoware", "carla"])
def generate_test_description(name):
    isolate()
    file = get_package_share_path("ccssp_planner") / f"launch/{name}.launch.py"
    arguments = [("namespace", "car"), ("seconds", "600.0"), ("use_sim_time", "false")]
    if name in ("autoware", "carla"):  # their presets, but with tracks that the probe can publish
        own = Path(__file__).with_name("own_tracks.yaml")
        arguments += [("map", str(ROOT / "config/highway_env_road.yaml")), ("config", str(own))]
    launched = IncludeLaunchDescription(
        PythonLaunchDescriptionSource(str(file)), launch_arguments=arguments
    )
    return LaunchDescription([launched, ReadyToTest()])


class TestRunning(unittest.TestCase):
    def test_the_planner_decides_within_its_bound(self, name):
        with ros_context([]):
            probe = Probe("/car")
            if name != "simulation":
                probe.show(scene())
            decision = probe.next_decision(Maneuver.STATUS_OK)
        assert decision.risk <= decision.risk_bound
        assert (decision.header.stamp.sec < 600) == (name == "simulation")


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_every_node_exits_cleanly(self, proc_info):
        launch_testing.asserts.assertExitCodes(proc_info)
