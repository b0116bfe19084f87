import os
import subprocess
import sys

import pytest

from ccssp_planner.bench.peer import compare

SCENE = "data/commonroad/USA_US101-6_1_T-1.xml"


def refusal(ccssp, *arguments):
    code, out, err = ccssp("bench", "peer", "--scenes", "scene.xml", *arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert "python3 -m venv peer && peer/bin/pip install commonroad-reactive-planner" in err
    return err


def test_says_how_to_make_the_environment_if_none_is_named(ccssp):
    assert "needs an environment of its own" in refusal(ccssp)


def test_says_how_to_make_the_environment_if_it_is_missing(ccssp, tmp_path):
    assert "No such file" in refusal(ccssp, "--peer-python", tmp_path / "bin/python")


def test_says_how_to_make_the_environment_if_it_lacks_the_peer(ccssp, tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path], check=True)
    assert "No module named" in refusal(ccssp, "--peer-python", tmp_path / "bin/python")


def test_needs_scenes(ccssp):
    code, _, err = ccssp("bench", "peer")
    assert code == 2
    assert "needs --scenes" in err


def test_pools_the_plans_of_all_scenes():
    def drive(ours, peer):
        return {
            "ours": {"wall_ms": ours, "cpu_ms": ours},
            "peer": {"wall_ms": peer, "cpu_ms": [time / 2 for time in peer]},
        }

    result = compare([drive([1.0, 2.0], [100.0]), drive([9.0], [200.0, 900.0])])
    assert (result["ours"]["plans"], result["ours"]["p50_ms"]) == (3, 2.0)
    assert (result["ratio"], result["cpu_ratio"]) == (100.0, 50.0)


@pytest.mark.skipif(
    not os.environ.get("CCSSP_PEER_PYTHON"),
    reason="the peer is absent; CCSSP_PEER_PYTHON names the Python of its environment",
)
def test_both_planners_drive_the_same_stretch_and_a_bad_scene_is_left_out(ccssp, shared, tmp_path):
    (broken := tmp_path / "broken.xml").write_text("<commonRoad")
    python = os.environ["CCSSP_PEER_PYTHON"]
    code, result, _ = ccssp(
        "bench", "peer", "--scenes", broken, shared / SCENE, "--peer-python", python, "--json"
    )
    (scene,), (error,) = result["scenes"], result["errors"]
    assert code == 0
    assert "broken.xml" in error
    assert result["peer"]["plans"] > 1
    # The scene is at 10 Hz. We plan at every step, and the peer at every third.
    assert result["ours"]["plans"] == round(10 * scene["seconds"])
    assert 0 <= 3 * result["peer"]["plans"] - result["ours"]["plans"] < 3
    assert result["ratio"] == result["peer"]["p50_ms"] / result["ours"]["p50_ms"]
