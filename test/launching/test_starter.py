"""The shell script that starts each program on a Python that has numba."""

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest
from conftest import ROOT

from ccssp_planner.version import version

CMAKE = shutil.which("cmake", path=f"{Path(sys.executable).parent}:{os.environ['PATH']}")
pytestmark = pytest.mark.skipif(not CMAKE, reason="needs CMake")

PROJECT = """cmake_minimum_required(VERSION 3.21)
project(ccssp_planner NONE)
include(cmake/programs.cmake)
find_node_python(node_python)
install_programs(lib/ccssp_planner show)
"""
SHOW = "import sys\nprint(sys.prefix, *sys.argv[1:], sep='|')\n"


def environment(folder, *modules):
    """A Python that can import `modules`, which are empty: they are only looked for."""
    venv.create(folder, symlinks=True)
    for module in modules:
        (next(folder.glob("lib/*/site-packages")) / f"{module}.py").touch()
    return folder


@pytest.fixture
def bare(tmp_path):
    return environment(tmp_path / "bare")


@pytest.fixture
def full(tmp_path):
    return environment(tmp_path / "it's $a venv", "numba", "highspy")


def path_with(active):
    return {"PATH": f"{active}/bin:/usr/bin:/bin"}


def install(prefix, bare, active):
    """As colcon does when CMake has found the system's Python."""
    source = prefix.with_name("source")
    (source / "scripts").mkdir(parents=True)
    (source / "scripts/show").write_text(SHOW)
    (source / "CMakeLists.txt").write_text(PROJECT)
    (source / "cmake").symlink_to(ROOT / "cmake")
    options = [f"-DCMAKE_INSTALL_PREFIX={prefix}", f"-DPython3_EXECUTABLE={bare}/bin/python3"]
    for arguments in (["-B", "build", *options], ["--install", "build"]):
        subprocess.run([CMAKE, *arguments], cwd=source, env=path_with(active), check=True)


def start(prefix, active):
    command = [prefix / "lib/ccssp_planner/show", "a b", ""]
    return subprocess.run(command, env=path_with(active), capture_output=True, text=True)


def test_the_builds_environment_need_not_be_active_later(tmp_path, bare, full):
    install(tmp_path / "install", bare, active=full)
    assert start(tmp_path / "install", active=bare).stdout == f"{full}|a b|\n"


def test_the_environment_that_pip_installed_into_need_not_be_active(bare, full):
    install(full, bare, active=bare)
    assert start(full, active=bare).stdout == f"{full}|a b|\n"


def test_after_a_build_without_numba_the_active_environment_is_used(tmp_path, bare, full):
    install(tmp_path / "install", bare, active=bare)
    assert start(tmp_path / "install", active=full).stdout == f"{full}|a b|\n"
    refused = start(tmp_path / "install", active=bare)
    assert refused.returncode == 2
    assert refused.stderr.startswith("show: error: numba and highspy are in neither")


def test_an_install_over_an_older_one_leaves_no_old_module_and_names_its_version(tmp_path):
    installed = tmp_path / "site/ccssp_planner"
    for name in ("errors.py", "errors/__init__.py", "msg/_track.py"):
        (installed / name).parent.mkdir(parents=True, exist_ok=True)
        (installed / name).touch()
    script = (ROOT / "cmake/finish_install.cmake.in").read_text()
    for name, value in {
        "PYTHON_INSTALL_DIR": "site",
        "CMAKE_CURRENT_SOURCE_DIR": ROOT,
        "node_python": sys.executable,
        "CCSSP_COMPILE_KERNELS": "OFF",
    }.items():
        script = script.replace(f"@{name}@", str(value))
    (tmp_path / "finish.cmake").write_text(script)
    command = [CMAKE, f"-DCMAKE_INSTALL_PREFIX={tmp_path}", "-P", tmp_path / "finish.cmake"]
    subprocess.run(command, check=True)
    left = {str(file.relative_to(installed)) for file in installed.rglob("*.py")}
    assert left == {"errors.py", "msg/_track.py"}
    assert (installed / "VERSION").read_text() == version()
