"""autoware.launch.py and carla.launch.py under launch_testing, fed with each stack's own types."""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import foreign_packages
import pytest
from conftest import ROOT
from launching import launched

PACKAGES = {"autoware": foreign_packages.AUTOWARE, "carla": foreign_packages.CARLA}
SEARCH_PATHS = ("PYTHONPATH", "LD_LIBRARY_PATH")


@pytest.mark.launch_test
@launched.parametrize("stack", list(PACKAGES))
def generate_test_description(stack):
    scratch = tempfile.TemporaryDirectory()
    built = foreign_packages.environment_with(PACKAGES[stack], Path(scratch.name), [ROOT / "test"])
    paths = {name: built[name] for name in SEARCH_PATHS}
    road = ROOT / "config/highway_env_road.yaml"
    description = launched.description(stack, paths, map=road, use_sim_time="false")
    return description, {"scratch": scratch, "paths": paths}


class TestRunning(unittest.TestCase):
    def test_the_planner_decides_on_the_stacks_types(self, stack, paths):
        command = [sys.executable, ROOT / "test/launching/stack.py", stack]
        result = subprocess.run(
            command, env=os.environ | paths, capture_output=True, text=True, timeout=600
        )
        assert result.stdout.endswith("answered\n"), result.stderr


@launched.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_the_planner_exits_cleanly(self, proc_info, scratch):
        scratch.cleanup()
        launched.assertExitCodes(proc_info)
