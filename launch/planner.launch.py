"""The planner alone."""

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from ccssp_planner.planning.config import read_settings
from ccssp_planner.resources import shipped_config
from launch import LaunchContext, LaunchDescription

ARGUMENTS = {
    "preset": ("planner.yaml", "Shipped parameter file to start from"),
    "config": ("", "Your parameter file, over the preset"),
    "road": ("", "Road file; without one, the config's road or a straight one"),
    "namespace": ("", "Namespace of the node and its topics"),
    "use_sim_time": ("", "true to follow /clock"),
    "ego_topic": ("", "The ego's odometry, if not the config's"),
    "tracks_topic": ("", "The other road users, if not the config's"),
}
CONVERTED = ("ego_topic", "tracks_topic", "tracks_type", "ego_center_offset")


def planner(context: LaunchContext) -> list[Node]:
    given = {name: LaunchConfiguration(name).perform(context) for name in ARGUMENTS}
    # Read here rather than by rcl, which takes neither bare keys nor paths relative to the file.
    settings = read_settings(shipped_config(given["preset"]))
    if given["config"]:
        settings |= read_settings(given["config"])
    settings |= {name: given[name] for name in ("road", "ego_topic", "tracks_topic") if given[name]}
    if context.launch_configurations.get("inputs_from_player"):  # set by replay.launch.py
        settings = {name: value for name, value in settings.items() if name not in CONVERTED}
    for name, value in settings.items():
        if isinstance(value, str):  # or launch would parse it as YAML
            settings[name] = ParameterValue(value, value_type=str)
    if given["use_sim_time"]:
        settings["use_sim_time"] = ParameterValue(
            LaunchConfiguration("use_sim_time"), value_type=bool
        )
    return [
        Node(
            package="ccssp_planner",
            executable="planner_node",
            name="ccssp_planner",
            namespace=given["namespace"] or None,
            parameters=[settings],
            output="screen",
        )
    ]


def generate_launch_description() -> LaunchDescription:
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, (default, meaning) in ARGUMENTS.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=planner)])
