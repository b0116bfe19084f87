"""The planner beside CARLA's ROS bridge. planner.launch.py's other arguments apply too."""

from pathlib import Path

from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration

from launch import LaunchDescription

PLANNER = str(Path(__file__).with_name("planner.launch.py"))


def generate_launch_description() -> LaunchDescription:
    arguments = [("preset", "carla.yaml"), ("road", LaunchConfiguration("map"))]
    return LaunchDescription(
        [
            DeclareLaunchArgument("map", description="The town as a Lanelet2 map or a road file"),
            DeclareLaunchArgument(
                "use_sim_time", default_value="true", description="Follow /clock"
            ),
            IncludeLaunchDescription(
                PythonLaunchDescriptionSource(PLANNER), launch_arguments=arguments
            ),
        ]
    )
