"""What can be checked of the launch files without launch."""

import ast
import re
import sys
from xml.etree import ElementTree

import pytest
from conftest import ROOT

from ccssp_planner.replay.stack_layouts import LAYOUTS
from ccssp_planner.sim.simulator import SIMULATORS

FILES = sorted(ROOT.glob("launch/*.py"))
STOCK = {*sys.stdlib_module_names, "yaml", "ament_index_python", "launch", "launch_ros"}


def imported(file):
    """The top-level modules that the file imports, in functions too."""
    names = []
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names.append(node.module)
    return {name.partition(".")[0] for name in names}


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.name)
def test_a_launch_file_imports_only_what_a_stock_ros_has(file):
    assert "launch" in imported(file)
    assert imported(file) <= (STOCK - {"importlib", "runpy"}) | {one.stem for one in FILES}


def test_each_simulator_is_launched_with_its_own_preset():
    tree = ast.parse((ROOT / "launch/simulation.launch.py").read_text())
    values = {one.targets[0].id: one.value for one in tree.body if isinstance(one, ast.Assign)}
    offline_only = "recorded", "scenario"
    presets = {name: one.preset for name, one in SIMULATORS.items() if name not in offline_only}
    assert ast.literal_eval(values["PRESETS"]) == presets


def test_package_xml_names_the_ros_packages_that_the_nodes_use():
    manifest = ElementTree.parse(ROOT / "package.xml").getroot()
    named = {one.text for one in manifest if one.tag in ("depend", "exec_depend")}
    sources = [*FILES, *ROOT.glob("ccssp_planner/ros/*.py"), *ROOT.glob("ccssp_planner/stack/*.py")]
    used = {name for file in sources for name in imported(file)}
    used |= set(re.findall(r"\b([a-z]\w+)/msg/", " ".join(file.read_text() for file in sources)))
    ours = {"ccssp_planner", *(one.stem for one in FILES)}
    not_ros = {*sys.stdlib_module_names, "numpy", "yaml"}
    # A stack's messages come with that stack, and are needed only beside it.
    assert used - ours - not_ros - set(LAYOUTS) - named == set()
