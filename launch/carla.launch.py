"""The planner beside CARLA's ROS bridge."""

import sys
from pathlib import Path

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node

from launch import LaunchContext, LaunchDescription

sys.path.append(str(Path(__file__).parent))
from ccssp_launch import mode_argument, planner_arguments, planner_node, tracker_node


def nodes(context: LaunchContext) -> list[Node]:
    road = context.launch_configurations["map"]
    planner = planner_node(context, preset="carla.yaml", road=road)
    if context.launch_configurations["mode"] == "advise":
        return [planner]
    return [planner, tracker_node(context, preset="carla.yaml", road=road)]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "map",
                default_value="",
                description="A map or road file, in place of the one on /carla/world_info",
            ),
            DeclareLaunchArgument(
                "use_sim_time", default_value="true", description="Follow /clock"
            ),
            mode_argument("drive also starts the tracker, which commands carla_ackermann_control"),
            *planner_arguments(without=("preset", "road", "use_sim_time")),
            OpaqueFunction(function=nodes),
        ]
    )
