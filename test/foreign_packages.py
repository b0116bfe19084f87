"""Builds message packages with the names and layouts of Autoware's and CARLA's."""

import hashlib
import importlib.util
import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

from conftest import ROOT

from ccssp_planner.replay.stack_layouts import LAYOUTS, definition

AUTOWARE = tuple(package for package in LAYOUTS if package.startswith("autoware"))
TF = {"tf2_msgs": {"TFMessage": "geometry_msgs/TransformStamped[] transforms"}}
CARLA = ("derived_object_msgs", "ackermann_msgs", "carla_msgs")

MANIFEST = """<?xml version="1.0"?>
<package format="3">
  <name>{package}</name>
  <version>0.0.0</version>
  <description>The layouts of this package's messages, for tests.</description>
  <maintainer email="maintainers@ccssp-planner.invalid">ccssp_planner maintainers</maintainer>
  <license>Apache-2.0</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>
"""
PROJECT = """cmake_minimum_required(VERSION 3.21)
project({package})
foreach(needed ament_cmake rosidl_default_generators {needs})
  find_package(${{needed}} REQUIRED)
endforeach()
rosidl_generate_interfaces({package} {files} {dependencies})
include("{root}/cmake/ros_wheels.cmake")
ament_package()
"""


def kept_prefix():
    """Building takes minutes, so it is done once for each environment and each set of layouts."""
    digest = hashlib.sha256(f"{sys.prefix} {LAYOUTS}".encode()).hexdigest()[:12]
    return ROOT / "build" / f"foreign_{digest}"


def environment_with(packages, prefix, python_path=(ROOT, ROOT / "test")):
    """The environment for a process that imports `packages`, and from `python_path`.

    Packages that are not installed are built under `prefix`.
    """
    environment = os.environ | _prepended("PATH", Path(sys.executable).parent)
    for name in ("AMENT_PREFIX_PATH", "CMAKE_PREFIX_PATH"):
        environment |= _prepended(name, sys.prefix)
    for package in packages:
        if importlib.util.find_spec(package) is None and not (prefix / package / "built").exists():
            _build(package, prefix, environment)
            (prefix / package / "built").touch()
    built = prefix.glob(f"**/python{sysconfig.get_python_version()}/*-packages")
    return (
        environment
        | _prepended("PYTHONPATH", *built, *python_path)
        | _prepended("LD_LIBRARY_PATH", prefix / "lib")
    )


def _prepended(name, *folders):
    return {name: os.pathsep.join(filter(None, [*map(str, folders), os.environ.get(name)]))}


def _build(package, prefix, environment):
    folder, layouts = prefix / package, (LAYOUTS | TF)[package]
    (folder / "msg").mkdir(parents=True, exist_ok=True)
    for name, layout in layouts.items():
        (folder / f"msg/{name}.msg").write_text(definition(layout))
    needs = " ".join(sorted(set(re.findall(r"(\w+)/", " ".join(layouts.values())))))
    files = " ".join(f"msg/{name}.msg" for name in layouts)
    (folder / "package.xml").write_text(MANIFEST.format(package=package))
    (folder / "CMakeLists.txt").write_text(
        PROJECT.format(
            package=package,
            needs=needs,
            dependencies=needs and f"DEPENDENCIES {needs}",
            files=files,
            root=ROOT,
        )
    )
    options = [f"-DCMAKE_INSTALL_PREFIX={prefix}", f"-DPython3_EXECUTABLE={sys.executable}"]
    for arguments in (
        ["-B", "build", "-DBUILD_TESTING=OFF", "-DUNITY_TYPESUPPORT=ON", *options],
        ["--build", "build", "-j2"],
        ["--install", "build"],
    ):
        subprocess.run(
            ["cmake", *arguments],
            cwd=folder,
            env=environment,
            check=True,
            stdout=subprocess.DEVNULL,
        )
