"""The planner, alone or with its path tracker."""

import sys
from pathlib import Path

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node

from launch import LaunchContext, LaunchDescription

sys.path.append(str(Path(__file__).parent))
from ccssp_launch import is_true, planner_arguments, planner_node, tracker_node


def nodes(context: LaunchContext) -> list[Node]:
    steers = is_true(context.launch_configurations, "tracker")
    return [planner_node(context), *([tracker_node(context)] if steers else [])]


def generate_launch_description() -> LaunchDescription:
    tracker = DeclareLaunchArgument(
        "tracker", default_value="false", description="Also start the path tracker"
    )
    return LaunchDescription([tracker, *planner_arguments(), OpaqueFunction(function=nodes)])
