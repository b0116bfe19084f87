"""A planner that fails to start, under launch_testing. test_ros2_launch.py has the exit codes."""

import unittest

import pytest
from launching import launched


@pytest.mark.launch_test
@launched.keep_alive
def generate_test_description():
    # A planner that is required would end the launch before the test has looked at it.
    return launched.description("planner", road="089", planner_required="false")


class TestRunning(unittest.TestCase):
    def test_the_planner_names_the_cause_and_the_launch_goes_on(
        self, proc_info, proc_output, launch_service
    ):
        proc_output.assertWaitFor("089: No such file", timeout=120)
        proc_info.assertWaitForShutdown(process="planner_node", timeout=120)
        assert not launch_service.context.is_shutdown


@launched.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_the_planner_exits_with_code_2(self, proc_info):
        launched.assertExitCodes(proc_info, allowable_exit_codes=[2])
