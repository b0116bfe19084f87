"""The launch files as `ros2 launch` runs them: their arguments, and how they end."""

import re
import shutil
import subprocess

import pytest
from conftest import ROOT
from launching import bags, launched

from ccssp_planner.ros.closed_loop import stop
from ccssp_planner.ros.isolation import isolate

pytestmark = pytest.mark.skipif(not shutil.which("ros2"), reason="needs the ros2 command")

EVERYWHERE = {"config", "namespace", "ego_topic", "tracks_topic"}
ALONE = EVERYWHERE | {"use_sim_time", "planner_required"}
ARGUMENTS = {
    "planner": ALONE | {"preset", "road", "tracker"},
    "autoware": ALONE | {"map", "mode", "vehicle_info", "start_validator"},
    "carla": ALONE | {"map", "mode"},
    "replay": EVERYWHERE | {"bag", "player", "preset", "road"},
    "simulation": EVERYWHERE
    | {"simulator", "scene", "road", "seed", "density", "seconds", "real_time_factor", "steered"},
}


@pytest.fixture
def ros2_launch(tmp_path):
    """Runs a launch file to its end in an empty folder: (exit code, all that it printed)."""

    def run(name, *arguments):
        isolate()
        command = ["ros2", "launch", launched.launch_file(name), *arguments]
        process = subprocess.Popen(
            command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        try:
            printed, _ = process.communicate(timeout=300)
        finally:
            stop(process, patience=30)
        return process.returncode, printed

    return run


@pytest.mark.parametrize(
    "name", [file.name.split(".")[0] for file in ROOT.glob("launch/*.launch.py")]
)
def test_show_args_lists_every_argument(ros2_launch, name):
    _, printed = ros2_launch(name, "--show-args")
    assert set(re.findall(r"^ +'(\w+)':$", printed, re.MULTILINE)) == ARGUMENTS[name]


@pytest.mark.parametrize(
    ("name", "needed"),
    [
        ("planner", "road:=nowhere.yaml"),
        ("autoware", "map:=nowhere.yaml config:=own_type.yaml"),
        ("carla", "map:=nowhere.yaml config:=own_type.yaml"),
        ("replay", "road:=nowhere.yaml bag:=1e3"),
        ("simulation", "road:=nowhere.yaml"),
    ],
)
@bags.needs_readers
def test_a_planner_that_fails_to_start_fails_the_launch(ros2_launch, tmp_path, name, needed):
    if name == "simulation":
        pytest.importorskip("highway_env", reason="needs the sim extra")
    bags.write_bag(tmp_path / "1e3")
    (tmp_path / "own_type.yaml").write_text("tracks_type: ccssp")  # the stack's may be absent
    code, printed = ros2_launch(name, *needed.split())
    assert code == 1
    assert "nowhere.yaml: No such file" in printed
    assert re.search(r"planner_node-\d failed with exit code 2", printed)


def test_a_tracker_steers_the_simulated_car_until_the_episode_ends(ros2_launch):
    pytest.importorskip("highway_env", reason="needs the sim extra")
    code, printed = ros2_launch("simulation", "steered:=true", "seconds:=5", "real_time_factor:=0")
    assert code == 0
    assert re.search(r"tracker_node-\d\]: process started", printed)
    assert '"collisions": 0' in printed


def test_a_simulator_that_fails_fails_the_launch(ros2_launch):
    code, printed = ros2_launch("simulation", "density:=99")
    assert code == 1
    assert re.search(r"simulator_node-\d failed with exit code 2", printed)


@bags.needs_readers
def test_a_missing_bag_starts_nothing(ros2_launch):
    code, printed = ros2_launch("replay", "bag:=nowhere")
    assert code == 1
    assert "nowhere: No such file" in printed
    assert "process started" not in printed


@bags.needs_readers
def test_a_replay_ends_well_with_its_bag(ros2_launch, tmp_path):
    bags.write_bag(tmp_path / "089", seconds=3)
    code, printed = ros2_launch("replay", "bag:=089", "player:=node")
    assert code == 0
    assert "[ccssp_planner]: OK" in printed
