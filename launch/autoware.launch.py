"""The planner beside Autoware."""

import sys
from pathlib import Path

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node

from launch import LaunchContext, LaunchDescription

sys.path.append(str(Path(__file__).parent))
from ccssp_launch import planner_arguments, planner_node


def nodes(context: LaunchContext) -> list[Node]:
    road = context.launch_configurations["map"]
    return [planner_node(context, preset="autoware.yaml", road=road)]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument("map", description="lanelet2_map.osm, or a road file"),
            *planner_arguments(without=("preset", "road")),
            OpaqueFunction(function=nodes),
        ]
    )
