import importlib.util
import subprocess
import sys

import pytest
from conftest import ROOT
from foreign_packages import TF, environment_with, kept_prefix
from live import planner_command


def test_takes_the_ego_and_the_tracks_frame_from_tf(ros):
    command = [sys.executable, ROOT / "test/as_tf_stack.py"]
    assert (
        subprocess.run(command, env=environment_with(TF, kept_prefix()), timeout=600).returncode
        == 0
    )


@pytest.mark.skipif(importlib.util.find_spec("tf2_msgs") is not None, reason="tf2_msgs is there")
def test_says_that_tf2_msgs_is_missing(ros):
    command = planner_command("ego_topic:=/tf")
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=600)
    assert result.returncode == 2
    assert "ego_topic: tf2_msgs is not installed" in result.stderr
