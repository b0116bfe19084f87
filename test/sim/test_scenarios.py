import pytest

from ccssp_planner.bench.merging import merge_run
from ccssp_planner.sim.episode import Episode, measure
from ccssp_planner.sim.scenario.file import read_scenario, shipped_scenarios
from ccssp_planner.sim.scenario.running import staged

OWN = """road: {lanes: 1, speed_limit: 30}
seconds: 2
ego: {speed: 20}
vehicles:
  - {name: lead, lane: 0, at: 60, speed: 20}
outcome:
  behind: [lead]
  final_lane: 0
"""


@pytest.mark.parametrize("file", shipped_scenarios(), ids=lambda file: file.stem)
def test_has_its_stated_outcome(file):
    assert measure(staged(read_scenario(file)))["failures"] == []


def test_a_users_own_passes_or_fails_by_its_outcome(ccssp, tmp_path):
    file = tmp_path / "own.yaml"
    file.write_text(OWN)
    assert ccssp("sim", "scenario", file)[0] == 0
    file.write_text(OWN.replace("behind", "ahead_of") + "  least_speed: {min: 25}\n")
    code, result, _ = ccssp("sim", "scenario", file, "--json")
    assert code == 1
    assert result["runs"][0]["failures"] == [
        "least_speed is 20, expected at least 25",
        "it is not ahead of lead",
    ]


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [
        ("at: 60", "at: far", "vehicles[0].at"),
        ("lane: 0, at", "lane: 7, at", "vehicles[0].lane"),
        ("speed: 20}\nout", "speed: 20, events: [{tim: 1}]}\nout", "vehicles[0].events[0]"),
        ("[lead]", "[leader]", "outcome.behind[0]"),
        ("final_lane", "last_lane", "outcome"),
        ("seconds: 2", "seconds: 2\nconfig: {risk_bound: 2}", "config: risk_bound"),
        ("30}", "30, lane_ends: {3: 100}}", "road: lane_ends"),
    ],
)
def test_a_mistake_gets_one_line_that_names_its_place(ccssp, tmp_path, old, new, place):
    (tmp_path / "own.yaml").write_text(OWN.replace(old, new))
    code, _, error = ccssp("sim", "scenario", tmp_path / "own.yaml")
    assert (code, error.count("\n")) == (2, 1)
    assert f"own.yaml: {place}" in error


@pytest.mark.parametrize("seed", [500, 501, 502])
def test_merges_into_a_dense_column(seed):
    run = merge_run((seed, 1 / 3))
    assert (run["merged"], run["collisions"]) == (True, 0)


def test_the_policy_branches_on_the_answer():
    for frame in Episode(staged(read_scenario("dense_merge"))).drive():
        answers = {seen.behaviour for branch in frame.decision.plan for seen in branch.observations}
        if answers & {"gives way", "does not give way"}:
            assert len({branch.maneuvers for branch in frame.decision.plan}) > 1
            return
    pytest.fail("no plan depended on the driver's answer")
