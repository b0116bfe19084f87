import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from conftest import ROOT
from live import planner_command, running

from ccssp_planner.replay.stack_layouts import LAYOUTS, definition

NEEDS = ["builtin_interfaces", "geometry_msgs", "std_msgs", "unique_identifier_msgs"]
PRESET = ("--params-file", ROOT / "config/autoware.yaml")

# Stands where Autoware would: publishes its types, and ends once the planner has answered in them.
STACK = """
import functools
from ccssp_planner.msg import Maneuver
from foreign_types import tracks_as
from live import *
from rclpy.qos import DurabilityPolicy, QoSProfile
from scenes import car, scene

rclpy.init()
probe = Probe("/")
probe.tracks_message = functools.partial(tracks_as, "autoware_tracked")
probe.odometry = probe.publisher("/localization/kinematic_state", "nav_msgs/msg/Odometry", 1)
probe.tracks = probe.publisher(
    "/perception/object_recognition/tracking/objects",
    "autoware_perception_msgs/msg/TrackedObjects", 1)
signals = probe.listen(
    "/planning/turn_indicators_cmd", "autoware_vehicle_msgs/msg/TurnIndicatorsCommand", 1)
limits = probe.listen(
    "/planning/scenario_planning/max_velocity_candidates",
    "autoware_internal_planning_msgs/msg/VelocityLimit",
    QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL))
probe.until(lambda: signals and limits)
assert signals[-1].command == 1 and limits[-1].constraints.min_acceleration < 0
probe.show(scene(car("slow", 80, 0, 20)))
probe.until(lambda: signals[-1].command == 2 and limits[-1].max_velocity > 20)
assert probe.next_decision(Maneuver.STATUS_OK).risk_sources[0].id == "0" * 32
"""


def build(package, folder, environment):
    (folder / "msg").mkdir(parents=True)
    for name, layout in LAYOUTS[package].items():
        (folder / f"msg/{name}.msg").write_text(definition(layout))
    manifest = (ROOT / "package.xml").read_text()
    (folder / "package.xml").write_text(manifest.replace("<name>ccssp_planner", f"<name>{package}"))
    found = "".join(
        f"find_package({n} REQUIRED)\n"
        for n in ["ament_cmake", "rosidl_default_generators", *NEEDS]
    )
    files = " ".join(f"msg/{name}.msg" for name in LAYOUTS[package])
    (folder / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.21)\nproject({package})\n{found}"
        f"rosidl_generate_interfaces({package} {files} DEPENDENCIES {' '.join(NEEDS)})\n"
        f'include("{ROOT}/cmake/ros_wheels.cmake")\nament_package()\n'
    )
    options = [f"-DCMAKE_INSTALL_PREFIX={folder.parent}", f"-DPython3_EXECUTABLE={sys.executable}"]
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


@pytest.fixture
def with_autoware(ros, tmp_path):
    """An environment that has message packages with Autoware's names and layouts."""

    def joined(name, *folders):
        return {name: os.pathsep.join(filter(None, [*map(str, folders), os.environ.get(name)]))}

    environment = os.environ | joined("PATH", Path(sys.executable).parent)
    environment |= joined("AMENT_PREFIX_PATH", sys.prefix) | joined("CMAKE_PREFIX_PATH", sys.prefix)
    for package in LAYOUTS:
        if package.startswith("autoware"):
            build(package, tmp_path / package, environment)
    python = next(tmp_path.glob(f"**/python{sysconfig.get_python_version()}/*-packages"))
    return (
        environment
        | joined("PYTHONPATH", python, ROOT, ROOT / "test")
        | joined("LD_LIBRARY_PATH", tmp_path / "lib")
    )


def test_plans_from_autowares_types_and_answers_in_them(with_autoware):
    with running(planner_command(PRESET), env=with_autoware):
        subprocess.run([sys.executable, "-c", STACK], env=with_autoware, check=True, timeout=300)


def test_a_stacks_messages_are_needed_only_when_it_is_chosen(ros):
    command = planner_command("tracks_type:=carla")
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=60)
    assert result.returncode == 2
    assert "tracks_type: derived_object_msgs is not installed" in result.stderr
