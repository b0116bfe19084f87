"""The live planner on a bag, played by ros2 bag or by the player node. Ends when the bag does."""

from pathlib import Path

from launch.action import Action
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    IncludeLaunchDescription,
    OpaqueFunction,
    Shutdown,
)
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchContext, LaunchDescription


def actions(context: LaunchContext) -> list[Action]:
    bag, player = (LaunchConfiguration(name).perform(context) for name in ("bag", "player"))
    arguments = {"use_sim_time": "true"}
    if player == "rosbag2":
        command = ["ros2", "bag", "play", bag, "--clock", "100", "--delay", "3"]
        source = ExecuteProcess(cmd=command, output="screen", on_exit=Shutdown())
    else:  # the player finds the inputs in the bag and converts them, in the planner's place
        given = {
            name: LaunchConfiguration(name, default="").perform(context)
            for name in ("bag", "config", "ego_topic", "tracks_topic")
        }
        arguments["inputs_from_player"] = "true"
        source = Node(
            package="ccssp_planner",
            executable="player_node",
            namespace=LaunchConfiguration("namespace"),
            parameters=[
                {name: ParameterValue(text, value_type=str) for name, text in given.items() if text}
            ],
            output="screen",
            on_exit=Shutdown(),
        )
    planner = PythonLaunchDescriptionSource(str(Path(__file__).with_name("planner.launch.py")))
    return [IncludeLaunchDescription(planner, launch_arguments=arguments.items()), source]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument("bag", description="rosbag2 folder or file"),
            DeclareLaunchArgument("player", default_value="rosbag2", choices=["rosbag2", "node"]),
            OpaqueFunction(function=actions),
        ]
    )
