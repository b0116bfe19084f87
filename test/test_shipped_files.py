"""A user who has no checkout names shipped files by their short names."""

import pytest
from conftest import ROOT

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.world import Road


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["cut_in", "cut-in", "cut_in.yaml", "examples/cut_in.yaml"])
def test_an_example_is_found_by_any_of_its_names(ccssp, name):
    whole = ccssp("plan", ROOT / "examples/cut_in.yaml")[1]
    assert ccssp("plan", name)[:2] == (0, whole)


def test_a_problem_is_found_by_its_short_name(ccssp):
    assert ccssp("solve", "ferry", "--json")[1]["status"] == "optimal"


def test_one_name_gives_a_config_a_road_or_a_driver_model_by_what_is_asked_for():
    assert PlannerConfig.from_yaml("sumo") == PlannerConfig.from_yaml(ROOT / "config/sumo.yaml")
    assert Road.load("sumo").carriageways[0].lanes == 4
    assert DriverModel.load("sumo") == DriverModel.load(ROOT / "config/drivers_sumo.yaml")


def test_a_config_may_use_short_names(tmp_path):
    (tmp_path / "my.yaml").write_text("road: sumo\ndriver_model: highway_env")
    config = PlannerConfig.from_yaml("my.yaml")
    assert config.road == str(ROOT / "config/sumo_road.yaml")
    assert config.driver_model == str(ROOT / "config/drivers_highway_env.yaml")


def test_the_users_own_file_wins_but_a_folder_does_not(tmp_path):
    (tmp_path / "sumo.yaml").write_text("risk_bound: 0.25")
    (tmp_path / "carla").mkdir()
    assert PlannerConfig.from_yaml("sumo.yaml").risk_bound == 0.25
    assert PlannerConfig.from_yaml("carla").tracks_type == "carla"


def test_a_file_name_that_leads_to_a_shipped_file_is_pointed_out(caplog):
    PlannerConfig.from_yaml("carla")
    assert not caplog.text
    PlannerConfig.from_yaml("carla.yaml")
    assert "there is no carla.yaml here" in caplog.text


@pytest.mark.parametrize("name", ["cutin", "mine/cut_in.yaml", "../examples/cut_in.yaml"])
def test_any_other_name_is_a_missing_file(ccssp, name):
    assert ccssp("plan", name)[::2] == (2, f"ccssp: error: {name}: No such file or directory\n")
