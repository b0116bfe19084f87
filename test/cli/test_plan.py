import pytest
from conftest import ROOT

from ccssp_planner.planning import Planner
from ccssp_planner.world.formats.scene_file import load_scene

EXAMPLE = ROOT / "examples/cut_in.yaml"


def test_prints_the_decision_that_the_library_gives(ccssp):
    road, scene = load_scene(EXAMPLE)
    decision = Planner(road).plan(scene)
    code, result, _ = ccssp("plan", EXAMPLE, "--json")
    assert code == 0
    assert (result["maneuver"], result["status"]) == (decision.maneuver.name, "OK")
    assert result["risk"] == decision.risk
    assert "if drifter" in ccssp("plan", EXAMPLE)[1]


def test_takes_a_config(ccssp, tmp_path):
    (tmp_path / "strict.yaml").write_text("risk_bound: 1e-4")
    assert (
        ccssp("plan", EXAMPLE, "--config", tmp_path / "strict.yaml", "--json")[1]["risk_bound"]
        == 1e-4
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("vx: 21", "vx: .nan", "agents[0].vx: expected a finite number"),
        ("length: 16", "length: 0", "agents[1]: length is 0"),
        ("lanes: 3", "lanes: 0", "road: lanes: 0 is outside"),
        ("agents:", "agent:", "did you mean 'agents'"),
    ],
)
def test_a_bad_scene_gets_one_line_and_exit_code_2(ccssp, tmp_path, old, new, words):
    (tmp_path / "bad.yaml").write_text(EXAMPLE.read_text().replace(old, new))
    code, out, err = ccssp("plan", tmp_path / "bad.yaml", "--json")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert "bad.yaml" in err
    assert words in err
