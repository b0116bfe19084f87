import json
from xml.etree import ElementTree

import pytest
from conftest import ROOT
from mangling import moved_line, refusals, swapped_value
from rosbags.highlevel import AnyReader

from ccssp_planner.errors import InputError
from ccssp_planner.planning import Maneuver
from ccssp_planner.replay import checks, replay
from ccssp_planner.version import version

ROAD, CONFIG = ROOT / "config/highway_env_road.yaml", ROOT / "config/highway_env.yaml"


def read_topic(bag, topic):
    with AnyReader([bag]) as reader:
        found = reader.messages([c for c in reader.connections if c.topic == topic])
        return [reader.deserialize(data, connection.msgtype) for connection, _, data in found]


def test_a_simulated_drive_replays_to_the_same_decisions(drive):
    recorded, cycles = read_topic(drive, "/maneuver"), replay(drive, ROAD, CONFIG).cycles
    assert len({message.maneuver for message in recorded}) > 1
    assert [(Maneuver(m.maneuver).name, m.target_lane) for m in recorded] == [
        (c["maneuver"], c["target_lane"]) for c in cycles
    ]
    assert [m.risk for m in recorded] == pytest.approx([c["risk"] for c in cycles], abs=1e-6)


def test_a_recorded_replay_holds_its_inputs_and_outputs(replayed, drive, expected, tmp_path):
    assert replayed(drive, "--record", tmp_path / "again")[0] == 0
    assert replayed(tmp_path / "again", "--expect", expected)[0] == 0
    assert len(read_topic(tmp_path / "again", "/markers")) == 31


def test_two_replays_are_identical_and_a_changed_bound_fails_readably(ccssp, shared, tmp_path):
    folder = shared / "data/bags/us101-13"
    command = "replay", folder / "autoware", "--road", folder / "road.yaml", "--end", 4, "--json"
    first, second = (ccssp(*command)[1] for _ in range(2))
    untimed = {"cycle_ms": 0, "solve_time": 0}
    assert [c | untimed for c in first["cycles"]] == [c | untimed for c in second["cycles"]]
    (tmp_path / "expected.json").write_text(json.dumps(first))
    (tmp_path / "strict.yaml").write_text("risk_bound: 0.0001")
    code, _, err = ccssp(
        *command, "--expect", tmp_path / "expected.json", "--config", tmp_path / "strict.yaml"
    )
    assert code == 1
    assert "first cycle 0 at 0.0 s" in err
    assert "risk_bound: 0.0001, expected 0.001" in err
    assert "costs MAINTAIN" in err


def test_checks_set_the_exit_code_and_fill_a_junit_file(replayed, drive, expected, tmp_path):
    code, _, err = replayed(
        drive, "--expect", expected, "--max-risk", 1e-9, "--junit", tmp_path / "j.xml"
    )
    suite = ElementTree.parse(tmp_path / "j.xml").getroot()
    assert (code, suite.get("tests"), suite.get("failures")) == (1, "3", "1")
    assert "have a risk above 1e-09" in err
    assert replayed(drive, "--expect", expected, "--end", 2)[0] == 1


def test_the_python_api_makes_the_same_checks(drive, expected, tmp_path):
    run = replay(drive, ROAD, CONFIG)
    run.assert_matches(expected)
    run.assert_risk_at_most(1.0)
    with pytest.raises(AssertionError, match="risk above"):
        run.assert_risk_at_most(0.0)
    (tmp_path / "impossible.yaml").write_text("risk_bound: 0")
    with pytest.raises(AssertionError, match="OVER_BUDGET"):
        replay(drive, ROAD, tmp_path / "impossible.yaml", end=1).assert_never_degraded()


def test_many_bags_run_though_one_is_unreadable(replayed, drive, tmp_path):
    code, result, err = replayed(drive, tmp_path / "missing", "--workers", 1)
    assert (code, len(result["bags"][0]["cycles"])) == (2, 31)
    assert "missing: No such file" in err


@pytest.mark.parametrize("number", [0, 9, 22])
def test_a_saved_cycle_is_answered_identically(ccssp, replayed, drive, tmp_path, number):
    cycle = replayed(drive, "--save-cycle", number, tmp_path / "cycle.json")[1]["cycles"][number]
    answer = ccssp("plan", tmp_path / "cycle.json", "--json")[1]
    assert answer | {"cycle_ms": 0, "solve_time": 0} == cycle | {"cycle_ms": 0, "solve_time": 0}


def test_an_output_is_neither_overwritten_by_accident_nor_left_half_written(
    replayed, drive, tmp_path
):
    (tmp_path / "page.html").write_text("mine")
    assert "--force" in replayed(drive, "--report", tmp_path / "page.html")[2]
    options = "--report", tmp_path / "page.html", "--record", tmp_path / "new.mcap", "--force"
    assert replayed(drive, *options, "--start", 99)[0] == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("page.html", "mine")]


def test_a_mangled_saved_cycle_is_answered_or_refused(replayed, ccssp, drive, tmp_path):
    def answer(path):
        code, _, error = ccssp("plan", path, "--json")
        if code:
            raise InputError(error)

    replayed(drive, "--end", 1, "--save-cycle", 3, tmp_path / "cycle.json")
    assert refusals(tmp_path / "cycle.json", answer, [swapped_value, moved_line], 60)


def test_a_mangled_expectation_is_compared_or_refused(replayed, drive, tmp_path):
    (path := tmp_path / "expected.json").write_text(
        json.dumps(run := replayed(drive, "--end", 0.5)[1], indent=1)
    )

    def compare(path):
        checks.difference(run["cycles"], checks.read_expected(path, str(drive)))

    assert refusals(path, compare, [swapped_value, moved_line], 200)


def test_an_expected_file_of_another_version_says_so_and_can_be_accepted(ccssp, tmp_path):
    release, mine = ROOT / "test/release/cf05673", tmp_path / "expected.json"
    stored = json.loads((release / "expected.json").read_text())
    stored["cycles"][0]["target_speed"] += 1
    mine.write_text(json.dumps(stored))
    command = "replay", release / "drive.mcap", "--expect", mine
    code, _, said = ccssp(*command)
    assert code == 1
    assert f"is from version 0.1.0, and this is version {version()}" in said
    assert "--accept" in said
    with pytest.raises(AssertionError, match="is from version"):
        replay(release / "drive.mcap").assert_matches(mine)
    assert ccssp(*command, "--accept", "--max-risk", 0)[0] == 1
    assert json.loads(mine.read_text()) == stored
    assert ccssp(*command, "--accept")[0] == 0
    assert ccssp(*command)[::2] == (0, "")


def test_recordings_and_reports_name_the_version(ccssp, replayed, drive, tmp_path):
    assert ccssp("check", drive, "--json")[1]["holds"]["recorded_by"] == version()
    replayed(drive, "--report", tmp_path / "drive.html")
    assert version() in (tmp_path / "drive.html").read_text()
