"""What the launch_testing tests share. Importing it skips them where launch is missing."""

# ruff: noqa: E402
from pathlib import Path

import pytest

REASON = "launch_testing and launch_ros come with a ROS 2 installation"
pytest.importorskip("launch_testing", reason=REASON)
pytest.importorskip("launch_ros", reason=REASON)

from ament_index_python.packages import get_package_share_path
from launch.actions import GroupAction, IncludeLaunchDescription, SetEnvironmentVariable
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_testing import parametrize, post_shutdown_test
from launch_testing.actions import ReadyToTest
from launch_testing.asserts import assertExitCodes
from launch_testing.markers import keep_alive

from ccssp_planner.ros.isolation import isolate
from launch import LaunchDescription

__all__ = [
    "assertExitCodes",
    "description",
    "keep_alive",
    "launch_file",
    "parametrize",
    "post_shutdown_test",
]


def launch_file(name) -> Path:
    return get_package_share_path("ccssp_planner") / f"launch/{name}.launch.py"


def description(name, environment=None, **arguments):
    """The installed launch file, with more in its `environment`, in a DDS domain of its own."""
    isolate()
    included = IncludeLaunchDescription(
        PythonLaunchDescriptionSource(str(launch_file(name))),
        launch_arguments=[(key, str(value)) for key, value in arguments.items()],
    )
    settings = [SetEnvironmentVariable(*pair) for pair in (environment or {}).items()]
    return LaunchDescription([GroupAction([*settings, included]), ReadyToTest()])
