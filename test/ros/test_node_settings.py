import subprocess
from pathlib import Path

import pytest
import yaml
from conftest import ROOT
from live import planner_command

# isort: split
from rcl_interfaces.srv import GetParameters, ListParameters, SetParameters
from rclpy.parameter import Parameter

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.version import version

ROAD = "speed_limit: 30\nlanes: [{width: 3.7, centerline: [[0, 0], [900, 0]]}]\n"


def parameters_of(probe):
    names = probe.call("list_parameters", ListParameters).result.names
    values = probe.call("get_parameters", GetParameters, names=names).values
    fields = {1: "bool_value", 2: "integer_value", 3: "double_value", 4: "string_value"}
    return {name: getattr(v, fields[v.type]) for name, v in zip(names, values, strict=True)}


def dump(node, values):
    """As `ros2 param dump` writes it: under the node's full name, and nested at each dot."""
    tree = {}
    for name, value in values.items():
        *groups, last = name.split(".")
        branch = tree
        for group in groups:
            branch = branch.setdefault(group, {})
        branch[last] = value
    return yaml.dump({node: {"ros__parameters": tree}}, default_flow_style=False)


def test_overrides_go_over_the_config_and_that_over_the_preset(probe, tmp_path):
    (tmp_path / "car").mkdir()
    (tmp_path / "car/road.yaml").write_text(ROAD)
    (tmp_path / "car/my.yaml").write_text(
        "ego_center_offset: 2\nrisk_bound: 0.02\nrate: 5\nroad: road.yaml\nautostart: false\n"
        "use_sim_time: true\nstart_type_description_service: true\n"
    )
    (tmp_path / "ros.yaml").write_text("/**: {ros__parameters: {rate: 20.0}}")
    overrides = (("--params-file", "ros.yaml"), "risk_bound:=0.01")
    overrides += ("start_type_description_service:=false",)
    plain = ("--preset", "autoware", "--config", "car/my.yaml")
    with probe.planner(*overrides, plain=plain, cwd=tmp_path):
        values = parameters_of(probe)
        probe.until(lambda: probe.node.count_subscribers("/clock"), 10)
    assert values["tracks_type"] == "autoware_tracked"
    assert (values["ego_center_offset"], values["use_sim_time"]) == (2, True)
    assert values["road"] == str(tmp_path / "car/road.yaml")
    assert (values["rate"], values["risk_bound"]) == (20, 0.01)
    assert values["start_type_description_service"] is False


def test_a_parameter_dump_loads_again_from_another_folder(probe, tmp_path):
    (tmp_path / "road.yaml").write_text(ROAD)
    (elsewhere := tmp_path / "elsewhere").mkdir()
    qos = "qos_overrides./parameter_events.publisher.depth"
    with probe.planner("autostart:=false", "gap:=0.00001", f"{qos}:=1000", cwd=tmp_path):
        change = [Parameter("road", value="road.yaml").to_parameter_msg()]
        assert probe.call("set_parameters", SetParameters, parameters=change).results[0].successful
        dumped = parameters_of(probe)
    assert (dumped["road"], dumped["driver_model"]) == (str(tmp_path / "road.yaml"), "")
    (elsewhere / "dump.yaml").write_text(dump(f"{probe.namespace}/ccssp_planner", dumped))

    with probe.planner(("--params-file", "dump.yaml"), cwd=elsewhere):
        assert parameters_of(probe) == dumped
    del dumped[qos]  # no publisher here takes overrides
    with probe.planner(plain=("--config", "dump.yaml"), cwd=elsewhere):
        assert parameters_of(probe) == dumped
    config = PlannerConfig.from_yaml(elsewhere / "dump.yaml")
    assert (Path(config.road), config.gap) == (tmp_path / "road.yaml", 1e-5)


@pytest.mark.parametrize(
    ("plain", "words"),
    [
        (["--preset", "autowear"], "did you mean 'autoware'"),
        (["--config", "nowhere.yaml"], "nowhere.yaml: No such file"),
        (["--confg", "my.yaml"], "unrecognized arguments: --confg"),
    ],
)
def test_a_bad_argument_ends_the_node_with_one_line(ros, plain, words):
    command = planner_command(plain=plain)
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=60)
    assert result.returncode == 2
    (line,) = result.stderr.splitlines()
    assert words in line


def test_a_stacks_own_parameters_are_named_and_ignored_and_the_version_is_told(probe, tmp_path):
    health = probe.listen("/diagnostics", "diagnostic_msgs/msg/DiagnosticArray")
    foreign = "wheel_radius:=0.39", "wheel_width:=0.42", "vehicle_id:=default", "wheel_base:=2.8"
    with (tmp_path / "log").open("w") as log, probe.planner(*foreign, stderr=log):
        probe.until(lambda: health)
        assert parameters_of(probe)["wheel_base"] == 2.8
    first, second, *_ = (tmp_path / "log").read_text().splitlines()
    assert first.endswith(f"ccssp_planner {version()}")
    assert second.endswith(": vehicle_id (did you mean 'vehicle_info'?), wheel_radius, wheel_width")
    assert {one.key: one.value for one in health[0].status[0].values}["version"] == version()
