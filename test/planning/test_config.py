import runpy

import pytest
import yaml
from conftest import ROOT

from ccssp_planner.errors import InputError
from ccssp_planner.planning import PlannerConfig
from ccssp_planner.planning.config import read_settings


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "my.yaml").write_bytes(text.encode(encoding))
    return PlannerConfig.from_yaml(tmp_path / "my.yaml")


@pytest.mark.parametrize(
    "text",
    [
        "risk_bound: 1e-3\nhorizon: 8",
        '{"risk_bound": 0.001, "horizon": 8.0}',
        "/**:\n  ros__parameters: {risk_bound: 0.001, horizon: 8, use_sim_time: true}",
        "car:\n  ccssp_planner:\n    ros__parameters: {risk_bound: 0.001, horizon: 8}",
        "other: {ros__parameters: {x: 1}}\n"
        "/ccssp_planner: {ros__parameters: {risk_bound: .001, horizon: 8}}",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_reads_a_config_however_it_is_written(tmp_path, text, encoding):
    config = load(tmp_path, text.replace("\n", "\r\n"), encoding)
    assert config == PlannerConfig(risk_bound=0.001, horizon=8.0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("risk_bund: 0.1", "unknown parameter 'risk_bund'; did you mean 'risk_bound'"),
        ("risk_bound: 5", r"risk_bound: 5 is outside \[0, 1\]"),
        ("risk_bound: .nan", "risk_bound: expected a finite number"),
        ("risk_bound: 5%", "risk_bound: expected a number, got '5%'"),
        ("branching_drivers: 1.5", "branching_drivers: expected a whole number"),
        ("autostart: 1", "autostart: expected true or false"),
        ("rate: 5\nrate: 6", "line 2: repeated key 'rate'"),
        ("rate: [5", "line 2"),
        ("horizon: 12\nstep: 0.5", "horizon: 12 s is 24 steps"),
        ("/**:\n  ros_parameters: {rate: 5}", "did you mean 'ros__parameters'"),
        ("/**:\n  ros__parameters:\n  rate: 5", "'rate' is outside ros__parameters"),
    ],
)
def test_a_bad_config_names_the_file_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=f"my.yaml: .*{message}"):
        load(tmp_path, text)


def test_a_road_is_relative_to_the_config_that_names_it(tmp_path):
    assert load(tmp_path, "road: a5.yaml").road == str(tmp_path / "a5.yaml")


def test_the_default_file_and_the_reference_page_match_the_declarations():
    for path, text in runpy.run_path(str(ROOT / "docs/generate.py"))["generated"]().items():
        assert (ROOT / path).read_text() == text, "run docs/generate.py"
    assert PlannerConfig.from_yaml(ROOT / "config/planner.yaml") == PlannerConfig()


def test_settings_are_plain_values_that_can_be_written_out():
    settings = read_settings(ROOT / "config/highway_env.yaml")
    assert yaml.safe_load(yaml.dump(settings)) == settings
