"""The version, and what a user is told about a package that is missing or clashes."""

import os
import platform
import re
import runpy
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from conftest import ROOT
from packaging.requirements import Requirement
from packaging.version import Version

from ccssp_planner import extras
from ccssp_planner.errors import InputError
from ccssp_planner.version import RELEASE, UNNAMED, version


def test_the_version_is_printed_and_is_that_of_the_ros_package(ccssp):
    assert ccssp("--version")[:2] == (0, f"ccssp {version()}\n")
    assert ElementTree.parse(ROOT / "package.xml").findtext("version") == RELEASE
    assert Version(version()) > Version(UNNAMED)


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_every_commit_is_a_later_version_and_an_install_keeps_its_own(tmp_path):
    def git(*words):
        identity = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
        return subprocess.check_output(["git", *identity, *words], cwd=tmp_path, text=True)

    def told():
        return runpy.run_path(str(file))["version"]()

    (tmp_path / "package").mkdir()
    file = shutil.copy(ROOT / "ccssp_planner/version.py", tmp_path / "package")
    assert told() == RELEASE
    (tmp_path / "package/VERSION").write_text("0.2.0+7.gabcdef0")
    git("init", "-q")  # someone else's repository, around an install
    assert told() == "0.2.0+7.gabcdef0"
    versions = []
    for text in "ab":
        (tmp_path / "package.xml").write_text(text)
        git("add", ".")
        git("commit", "-qm", text)
        versions.append(told())
    assert Version(versions[0]) < Version(versions[1])
    assert versions[1].endswith(git("rev-parse", "HEAD")[:7])
    (tmp_path / "package.xml").write_text("edited")
    assert told() == f"{versions[1]}.dirty"


def declared(name):
    text = (ROOT / "pyproject.toml").read_text()
    return Requirement(re.search(rf'"((ros-)?{name}[>=\[][^"]*)"', text).group(1))


@pytest.mark.parametrize("module", extras.SCARCE)
@pytest.mark.parametrize("machine", ["x86_64", "aarch64"])
@pytest.mark.parametrize("minor", range(10, 15))
def test_a_package_that_a_platform_goes_without_says_so(monkeypatch, module, machine, minor):
    there = {"sys_platform": "linux", "platform_machine": machine, "python_version": f"3.{minor}"}
    is_installed = declared(module).marker.evaluate(there)
    assert not (is_installed and machine == "aarch64")
    with monkeypatch.context() as patch:
        patch.setattr(platform, "system", lambda: "Linux")
        patch.setattr(platform, "machine", lambda: machine)
        patch.setattr(sys, "version_info", (3, minor))
        with pytest.raises(InputError) as raised, extras.needs("maps"):
            raise ModuleNotFoundError(name=module)
    assert ("pip has none for" in str(raised.value)) != is_installed


def compile_beside(folder, modules):
    """`modules` hide the real ones of their names."""
    for name, text in modules.items():
        (folder / f"{name}.py").write_text(text)
    command = [sys.executable, "-m", "ccssp_planner", "compile"]
    environment = os.environ | {"PYTHONPATH": str(folder)}
    result = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    (line,) = result.stderr.splitlines()
    assert result.returncode == 2
    return line


def test_a_missing_package_gets_one_line_with_its_name_for_pip(tmp_path):
    line = compile_beside(tmp_path, {"yaml": "raise ModuleNotFoundError(name='yaml')"})
    assert f"yaml is not installed; run: {sys.executable} -m pip install pyyaml" in line


def test_a_package_that_is_too_old_for_another_gets_one_line(tmp_path):
    line = compile_beside(tmp_path, {"numba": "import coverage; coverage.types", "coverage": ""})
    assert "numba cannot be imported" in line
    assert "pip install --upgrade coverage" in line


def test_our_own_errors_are_not_blamed_on_a_package():
    with pytest.raises(AttributeError), extras.needs("sim"):
        _ = os.nothing


def test_colcons_requirements_hold_what_pip_would_install():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    listed = {Requirement(line).name for line in lines if line and not line.startswith("#")}
    block = re.search(r"\ndependencies = \[(.*?)\n\]", (ROOT / "pyproject.toml").read_text(), re.S)
    needed = {Requirement(text).name for text in re.findall(r'"([^"]+)"', block.group(1))}
    assert needed - listed == {"pyyaml"}  # which ROS brings


def test_what_a_package_itself_lacks_is_mended_through_that_package(tmp_path):
    line = compile_beside(tmp_path, {"numba": "import some_part_of_another_name"})
    assert "pip install --upgrade numba" in line
