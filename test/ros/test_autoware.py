import subprocess
import sys

from conftest import ROOT
from foreign_packages import AUTOWARE, environment_with
from live import planner_command


def test_plans_from_autowares_types_and_takes_its_advice_back(ros, tmp_path):
    command = [sys.executable, ROOT / "test/as_autoware.py"]
    subprocess.run(command, env=environment_with(AUTOWARE, tmp_path), check=True, timeout=900)


def test_a_stacks_messages_are_needed_only_when_it_is_chosen(ros):
    command = planner_command("tracks_type:=carla")
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=60)
    assert result.returncode == 2
    assert "tracks_type: derived_object_msgs is not installed" in result.stderr
