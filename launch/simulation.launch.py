"""The planner in closed loop with a simulator. Ends when the episode does."""

from pathlib import Path

from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, Shutdown
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from launch import LaunchDescription

ARGUMENTS = {
    "seed": ("0", "Seed of the traffic"),
    "density": ("1.0", "Density of the traffic"),
    "seconds": ("30.0", "Length of the episode"),
    "real_time_factor": ("1.0", "Simulated seconds a second; 0 is as fast as possible"),
}


def generate_launch_description() -> LaunchDescription:
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, (default, meaning) in ARGUMENTS.items()
    ]
    planner = IncludeLaunchDescription(
        PythonLaunchDescriptionSource(str(Path(__file__).with_name("planner.launch.py"))),
        launch_arguments=[("preset", "highway_env.yaml"), ("use_sim_time", "true")],
    )
    simulator = Node(
        package="ccssp_planner",
        executable="simulator_node",
        namespace=LaunchConfiguration("namespace"),
        parameters=[{name: LaunchConfiguration(name) for name in ARGUMENTS}],
        output="screen",
        on_exit=Shutdown(),
    )
    return LaunchDescription([*declared, planner, simulator])
