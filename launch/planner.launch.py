"""The planner alone."""

import sys
from pathlib import Path

from launch.actions import OpaqueFunction
from launch_ros.actions import Node

from launch import LaunchContext, LaunchDescription

sys.path.append(str(Path(__file__).parent))
from ccssp_launch import planner_arguments, planner_node


def nodes(context: LaunchContext) -> list[Node]:
    return [planner_node(context)]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([*planner_arguments(), OpaqueFunction(function=nodes)])
