"""autoware.launch.py and carla.launch.py under launch_testing, fed with each stack's own types."""

import itertools
import os
import subprocess
import sys
import unittest

import foreign_packages
import pytest
from conftest import ROOT
from launching import launched

PACKAGES = {"autoware": foreign_packages.AUTOWARE, "carla": foreign_packages.CARLA}
SEARCH_PATHS = ("PYTHONPATH", "LD_LIBRARY_PATH")


@pytest.mark.launch_test
@launched.parametrize("stack, mode", list(itertools.product(PACKAGES, ("advise", "drive"))))
def generate_test_description(stack, mode):
    prefix = foreign_packages.kept_prefix()
    built = foreign_packages.environment_with(PACKAGES[stack], prefix, [ROOT / "test"])
    paths = {name: built[name] for name in SEARCH_PATHS}
    road = ROOT / "config/highway_env_road.yaml"
    description = launched.description(stack, paths, map=road, mode=mode, use_sim_time="false")
    return description, {"paths": paths}


class TestRunning(unittest.TestCase):
    def test_the_planner_decides_on_the_stacks_types(self, stack, mode, paths):
        command = [sys.executable, ROOT / "test/launching/stack.py", stack, mode]
        result = subprocess.run(
            command, env=os.environ | paths, capture_output=True, text=True, timeout=600
        )
        assert result.stdout.endswith("answered\n"), result.stderr


@launched.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_the_planner_exits_cleanly(self, proc_info):
        launched.assertExitCodes(proc_info)
