"""The planner beside Autoware. planner.launch.py's other arguments apply too."""

from pathlib import Path

from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration

from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    planner = IncludeLaunchDescription(
        PythonLaunchDescriptionSource(str(Path(__file__).with_name("planner.launch.py"))),
        launch_arguments=[("preset", "autoware.yaml"), ("road", LaunchConfiguration("map"))],
    )
    return LaunchDescription(
        [DeclareLaunchArgument("map", description="lanelet2_map.osm"), planner]
    )
