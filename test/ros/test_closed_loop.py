import json
import subprocess
import sys

import pytest
from conftest import ROOT
from PIL import Image
from routed_bags import write_bag

from ccssp_planner.planning import Maneuver, TurnSignal
from ccssp_planner.replay import replay
from ccssp_planner.sim.simulator import SIMULATORS
from ccssp_planner.stack.goals import ROUTE_TYPE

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
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=900)
    assert result.returncode == 0, result.stderr
    summary = json.loads(result.stdout)
    assert (summary["collisions"], summary["seconds"]) == (0, 30)
    assert summary["overtakes"] >= 1
    assert summary["lane_changes"] >= 1
    assert 0 < summary["max_ok_risk"] <= summary["risk_bound"]
    with Image.open(tmp_path / "drive.gif") as animation:
        assert animation.n_frames == 151


@pytest.mark.parametrize("name", ["highway-env", "sumo", "commonroad"])
def test_the_simulator_node_drives_an_episode_against_the_planner_node(probe, request, name):
    settings = [("--params-file", ROOT / "config" / SIMULATORS[name].preset), "use_sim_time:=true"]
    own = [f"simulator:={name}", "seconds:=3"]
    if name == "commonroad":
        file = request.getfixturevalue("shared") / "data/commonroad/USA_US101-2_1_T-1.xml"
        settings, own = [*settings, f"road:={file}"], [*own, f"scene:={file}"]
    with probe.planner(*settings):
        probe.until(lambda: probe.node.count_publishers("maneuver"))
        with probe.planner(*own, program=SIMULATOR) as simulator:
            probe.until(lambda: simulator.poll() is not None)
    assert simulator.returncode == 0
    assert sum(decision.status == decision.STATUS_OK for decision in probe.decisions) >= 20


def test_the_live_node_fed_by_the_player_agrees_with_offline_replay(probe, shared):
    folder = shared / "data/bags/us101-2"
    offline = {
        round(c["time"], 1): c for c in replay(folder / "carla", folder / "road.yaml").cycles
    }
    with probe.planner(f"road:={folder / 'road.yaml'}", "use_sim_time:=true", "deadline:=5"):
        probe.until(lambda: probe.node.count_publishers("maneuver"))
        program = SIMULATOR.replace("simulator_node", "player_node")
        with probe.planner(f"bag:={folder / 'carla'}", "speed:=0.7", program=program) as player:
            probe.until(lambda: player.poll() is not None)
    live = {round(d.header.stamp.sec + d.header.stamp.nanosec / 1e9, 1): d for d in probe.decisions}
    same = [
        t
        for t in offline
        if t in live and Maneuver(live[t].maneuver).name == offline[t]["maneuver"]
    ]
    print(f"{len(same)} of {len(offline)} agree")
    assert player.returncode == 0
    assert len(same) >= 0.9 * len(offline)


def test_the_player_plays_the_route_and_the_commands_that_replay_reads(probe, tmp_path):
    pytest.importorskip("carla")
    bag = write_bag(tmp_path, "/planning/route", ROUTE_TYPE, desired_speed=12.0, ticks=10)
    offline = replay(bag).cycles[-1]
    assert (offline["turn_signal"], offline["acceleration"] < 0) == ("RIGHT", True)
    road = f"road:={next(tmp_path.glob('*.xodr'))}"
    with probe.planner(road, "use_sim_time:=true", "deadline:=5"):
        probe.until(lambda: probe.node.count_publishers("maneuver"))
        program = SIMULATOR.replace("simulator_node", "player_node")
        with probe.planner(f"bag:={bag}", road, program=program) as player:
            probe.until(lambda: player.poll() is not None)
    live = probe.decisions[-1]
    assert (live.turn_signal, live.acceleration < 0) == (TurnSignal.RIGHT.value, True)
