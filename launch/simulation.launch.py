"""The planner in closed loop with a simulator. Ends when the episode does."""

import sys
from pathlib import Path

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from launch import LaunchContext, LaunchDescription

sys.path.append(str(Path(__file__).parent))
from ccssp_launch import (
    PACKAGE,
    end_launch,
    is_true,
    parameter_flags,
    planner_arguments,
    planner_node,
    tracker_node,
)

PRESETS = {"highway-env": "highway_env.yaml", "sumo": "sumo.yaml", "commonroad": "planner.yaml"}
STEERED_PRESETS = {"highway-env": "highway_env_steered.yaml"}
NUMBERS = {
    "seed": ("0", "Seed of the traffic"),
    "density": ("1.0", "Density of the traffic"),
    "seconds": ("0", "Length of the episode; 0 is the simulator's own"),
    "real_time_factor": ("1.0", "Simulated seconds a second; 0 is as fast as possible"),
}
TOPICS = {"ego_topic": "ego/odometry", "tracks_topic": "agents/tracks"}


def nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    steered = is_true(given, "steered")
    presets = PRESETS | STEERED_PRESETS if steered else PRESETS
    fixed = {
        "preset": presets[given["simulator"]],
        "road": given["scene"] or given["road"],
        "use_sim_time": "true",
        "planner_required": "true",
    }
    simulator = Node(
        package=PACKAGE,
        executable="simulator_node",
        namespace=given["namespace"] or None,
        parameters=[{name: LaunchConfiguration(name) for name in NUMBERS}],
        ros_arguments=parameter_flags(
            {name: given[name] for name in ("simulator", "scene")} | {"steered": steered}
        ),
        remappings=[(usual, given[name]) for name, usual in TOPICS.items() if given[name]],
        output="screen",
        on_exit=end_launch,
    )
    tracker = [tracker_node(context, **fixed)] if steered else []
    return [planner_node(context, **fixed), *tracker, simulator]


def generate_launch_description() -> LaunchDescription:
    numbers = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, (default, meaning) in NUMBERS.items()
    ]
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "simulator",
                default_value="highway-env",
                choices=list(PRESETS),
                description="The simulator, which also chooses the preset.",
            ),
            DeclareLaunchArgument(
                "scene", default_value="", description="The file, for commonroad"
            ),
            DeclareLaunchArgument(
                "steered",
                default_value="false",
                description="A tracker node steers a car with tyres",
            ),
            *numbers,
            *planner_arguments(without=("preset", "use_sim_time", "planner_required")),
            OpaqueFunction(function=nodes),
        ]
    )
