"""simulation.launch.py under launch_testing."""

import unittest
from importlib.util import find_spec

import pytest
from ccssp_planner.msg import Maneuver
from launching import launched
from live import Probe

from ccssp_planner.ros.runtime import ros_context


@pytest.mark.launch_test
@pytest.mark.skipif(not find_spec("highway_env"), reason="needs the sim extra")
def generate_test_description():
    return launched.description("simulation", namespace="car", seconds=600, ego_topic="own/ego")


class TestRunning(unittest.TestCase):
    def test_the_planner_decides_on_the_simulators_clock(self):
        with ros_context([]):
            decision = Probe("/car").next_decision(Maneuver.STATUS_OK, seconds=300)
        assert decision.risk <= decision.risk_bound
        assert decision.header.stamp.sec < 600


@launched.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_both_nodes_exit_cleanly(self, proc_info):
        assert len(proc_info.processes()) == 2
        launched.assertExitCodes(proc_info)
