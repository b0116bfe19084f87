import json
import subprocess
import sys

from conftest import ROOT
from PIL import Image

SIMULATOR = "import sys; from ccssp_planner.cli.nodes import simulator_node as n; sys.exit(n())"


def test_the_demo_overtakes_without_a_collision_and_draws_it(ros, tmp_path):
    command = [
        sys.executable,
        "-m",
        "ccssp_planner",
        "demo",
        "--json",
        "-o",
        tmp_path / "drive.gif",
    ]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=400)
    assert result.returncode == 0, result.stderr
    summary = json.loads(result.stdout)
    assert (summary["collisions"], summary["seconds"]) == (0, 30)
    assert summary["overtakes"] >= 1
    assert summary["lane_changes"] >= 1
    assert 0 < summary["max_ok_risk"] <= summary["risk_bound"]
    with Image.open(tmp_path / "drive.gif") as animation:
        assert animation.n_frames == 151


def test_the_simulator_node_drives_an_episode_against_the_planner_node(probe):
    settings = ("--params-file", ROOT / "config/highway_env.yaml"), "use_sim_time:=true"
    with probe.planner(*settings):
        probe.until(lambda: probe.node.count_publishers("maneuver"))
        with probe.planner("seconds:=3", program=SIMULATOR) as simulator:
            probe.until(lambda: simulator.poll() is not None)
    assert simulator.returncode == 0
    assert sum(decision.status == decision.STATUS_OK for decision in probe.decisions) >= 20
