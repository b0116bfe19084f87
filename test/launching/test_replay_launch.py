"""replay.launch.py under launch_testing, with ros2 bag where that is installed."""

import tempfile
import unittest
from pathlib import Path

import pytest
from ccssp_planner.msg import Maneuver
from launching import bags, launched
from live import Probe

from ccssp_planner.ros.runtime import ros_context

SECONDS = 120  # longer than the test, which ends the launch


@pytest.mark.launch_test
@bags.needs_readers
@launched.parametrize(
    "player, first_stamp, with_clock, tracks_type",
    [
        ("rosbag2", bags.WALL, True, "ccssp"),
        ("rosbag2", 50, True, "ccssp"),
        ("node", 50, False, "autoware_tracked"),
    ],
)
def generate_test_description(player, first_stamp, with_clock, tracks_type):
    scratch = tempfile.TemporaryDirectory()
    bag = Path(scratch.name, "monday: it's #1")
    bags.write_bag(bag, first_stamp, SECONDS, tracks_type, with_clock, carries=True)
    return launched.description("replay", bag=bag, player=player), {"scratch": scratch}


class TestRunning(unittest.TestCase):
    def test_only_new_decisions_go_out_on_the_clock_of_the_stamps(self, first_stamp):
        with ros_context([]):
            probe = Probe("/")
            decided = [probe.next_decision(Maneuver.STATUS_OK, seconds=300) for _ in range(10)]
            assert probe.node.count_publishers("/maneuver") == 1
            assert probe.node.count_publishers("/clock") == 1
        assert bags.OLD_REASON not in {decision.reason for decision in probe.decisions}
        assert decided[-1].risk_bound == pytest.approx(bags.CARRIED_BOUND)
        assert all(0 <= one.header.stamp.sec - first_stamp <= SECONDS for one in decided)


@launched.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_the_planner_exits_cleanly(self, proc_info, scratch):
        scratch.cleanup()
        launched.assertExitCodes(proc_info, process="planner_node")
