"""planner.launch.py under launch_testing. test/ros checks the same node without it."""

import tempfile
import unittest
from pathlib import Path

import pytest
from ccssp_planner.msg import Maneuver
from launching import launched
from live import Probe
from scenes import scene

from ccssp_planner.ros.runtime import ros_context

AWKWARD = """it's "a": #1, $(x) é"""


@pytest.mark.launch_test
def generate_test_description():
    scratch = tempfile.TemporaryDirectory()
    folder = Path(scratch.name, AWKWARD)
    folder.mkdir()
    (folder / "config.yaml").write_text("risk_bound: 0.03\ndeadline: 5\n")
    road = launched.launch_file("planner").parents[1] / "config/highway_env_road.yaml"
    (folder / "road.yaml").write_text(road.read_text())
    arguments = {"config": folder / "config.yaml", "road": folder / "road.yaml"}
    return launched.description("planner", namespace="car", **arguments), {"scratch": scratch}


class TestRunning(unittest.TestCase):
    def test_decides_within_the_configs_bound(self):
        with ros_context([]):
            probe = Probe("/car")
            probe.show(scene())
            decision = probe.next_decision(Maneuver.STATUS_OK, seconds=300)
        assert decision.risk <= decision.risk_bound == pytest.approx(0.03)

    def test_falls_back_while_the_tracks_are_stale_and_then_recovers(self):
        with ros_context([]):
            probe = Probe("/car")
            probe.show(scene())
            probe.next_decision(Maneuver.STATUS_OK, seconds=300)
            probe.publish_tracks = False
            fallback = probe.next_decision(Maneuver.STATUS_STALE_INPUT)
            probe.publish_tracks = True
            probe.next_decision(Maneuver.STATUS_OK)
        assert fallback.acceleration < 0
        assert fallback.risk == 1


@launched.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_the_planner_exits_cleanly(self, proc_info, scratch):
        scratch.cleanup()
        launched.assertExitCodes(proc_info)
