"""Files that a release wrote open whole. They are never written again.

The decisions in them may differ from today's, since a corrected result is no break.
"""

import json
from pathlib import Path

import pytest
import yaml

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.replay import checks, cycle_file, replay, saved_memory

FIRST = Path(__file__).with_name("b3e5721")
EXPECTED = json.loads((FIRST / "expected.json").read_text())


def test_a_config_keeps_every_value():
    stored = yaml.safe_load((FIRST / "config.yaml").read_text())["/**"]["ros__parameters"]
    stored |= {name: str(FIRST / stored[name]) for name in ("road", "driver_model")}
    config = PlannerConfig.from_yaml(FIRST / "config.yaml")
    assert {name: getattr(config, name) for name in stored} == stored


def test_a_driver_model_keeps_every_number():
    stored = yaml.safe_load((FIRST / "drivers.yaml").read_text())
    read = yaml.safe_load(DriverModel.load(FIRST / "drivers.yaml").as_yaml())
    del stored["version"]
    for key, value in stored.items():
        assert value.items() <= read[key].items() if isinstance(value, dict) else value == read[key]


def test_a_saved_cycle_is_answered_from_what_the_planner_remembered(ccssp):
    code, decision, _ = ccssp("plan", FIRST / "cycle.json", "--json")
    then = EXPECTED["cycles"][3]
    assert code == 0
    assert set(decision) >= set(then) - {"cycle_ms"}
    for key in ("time", "status", "target_lane", "risk_bound"):
        assert decision[key] == then[key]
    stored = json.loads((FIRST / "cycle.json").read_text())
    tracks = saved_memory.parse_memory(
        stored["memory"], cycle_file.road_of(stored["road"], FIRST)
    ).tracks
    rows = stored["memory"]["tracks"]["rows"]
    assert tracks.rows[:, : len(rows[0])].tolist() == rows


def test_a_recorded_bag_replays_and_compares_with_its_expected_file():
    run = replay(FIRST / "drive.mcap", FIRST / "road.yaml", FIRST / "config.yaml")
    expected = checks.read_expected(FIRST / "expected.json")
    assert (list(run.topics), list(run.warnings)) == (EXPECTED["topics"], [])
    assert [(c["time"], c["status"]) for c in run.cycles] == [(c["time"], "OK") for c in expected]
    assert checks.difference(expected, expected) is None
    stricter = [cycle | {"risk_bound": 0.0} for cycle in run.cycles]
    assert "risk_bound: 0, expected 0.02" in checks.difference(stricter, expected)


def test_a_scene_and_a_problem_are_answered(ccssp):
    assert ccssp("plan", FIRST / "scene.yaml", "--json")[1]["target_lane"] == 0
    assert ccssp("solve", FIRST / "problem.yaml", "--json")[1]["objective"] == pytest.approx(2.96)


def test_a_simulation_reports_what_it_reported(ccssp):
    stored = json.loads((FIRST / "simulation.json").read_text())
    result = ccssp("sim", "sumo", "--seconds", 0.8, "--seed", 4, "--json")[1]
    assert set(result) >= set(stored)
    assert set(result["runs"][0]) >= set(stored["runs"][0])
