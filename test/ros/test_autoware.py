import subprocess
import sys

import pytest
from conftest import ROOT
from foreign_packages import AUTOWARE, environment_with, kept_prefix
from junctions import write_opendrive
from live import planner_command
from scenes import VEHICLE_INFO


@pytest.fixture(scope="module")
def run_with_their_types(ros):
    environment = environment_with((*AUTOWARE, "ackermann_msgs", "carla_msgs"), kept_prefix())

    def run(program, *arguments):
        command = [sys.executable, ROOT / "test" / program, *arguments]
        subprocess.run(command, env=environment, check=True, timeout=900)

    return run


def test_plans_from_autowares_types_and_takes_its_advice_back(run_with_their_types):
    run_with_their_types("as_autoware.py")


def test_drives_autoware_and_the_tracker_commands_carla(run_with_their_types, tmp_path):
    (tmp_path / "car.yaml").write_text(VEHICLE_INFO)
    run_with_their_types("as_driven_stack.py", tmp_path / "car.yaml")


def test_takes_carlas_map_a_goal_and_autowares_route(run_with_their_types, tmp_path):
    run_with_their_types("as_carla.py", write_opendrive(tmp_path))


def test_a_stacks_messages_are_needed_only_when_it_is_chosen(ros):
    command = planner_command("tracks_type:=carla")
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=60)
    assert result.returncode == 2
    assert "tracks_type: derived_object_msgs is not installed" in result.stderr
