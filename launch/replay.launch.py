"""The live planner on a bag, played by ros2 bag or by the player node. Ends when the bag does."""

import atexit
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from launch.actions import DeclareLaunchArgument, ExecuteProcess, LogInfo, OpaqueFunction
from launch.events.process import ProcessExited
from launch_ros.actions import Node
from launch_ros.substitutions import ExecutableInPackage

from launch import Action, LaunchContext, LaunchDescription

sys.path.append(str(Path(__file__).parent))
from ccssp_launch import PACKAGE, end_launch, parameter_flags, planner_arguments, planner_node

FOR_PLAYER = ("bag", "preset", "config", "ego_topic", "tracks_topic")
FOR_SETUP = (*FOR_PLAYER, "player", "namespace", "road")


def read_setup(context: LaunchContext) -> dict[str, Any]:
    """Who plays the bag, and how. That takes the package's readers, and so the nodes' Python."""
    program = ExecutableInPackage(package=PACKAGE, executable="replay_setup").perform(context)
    flags = [f"--{name}={context.launch_configurations[name]}" for name in FOR_SETUP]
    scratch = tempfile.mkdtemp(prefix="ccssp_replay_")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    result = subprocess.run(
        [program, *flags, f"--scratch={scratch}"], capture_output=True, text=True
    )
    if result.returncode:
        raise RuntimeError(result.stderr.strip() or f"{program} exited with {result.returncode}")
    sys.stderr.write(result.stderr)  # its warnings
    return json.loads(result.stdout)


def rosbag2_player(context: LaunchContext, command: list[str]) -> Node:
    """ros2 bag play waits for nobody, so it starts only once the planner is up."""

    def play(event: ProcessExited, context: LaunchContext) -> list[Action]:
        if event.returncode or context.is_shutdown:
            return end_launch(event, context)
        return [ExecuteProcess(cmd=command, output="screen", on_exit=end_launch)]

    return Node(
        package=PACKAGE,
        executable="wait_for_planner",
        namespace=context.launch_configurations["namespace"] or None,
        output="screen",
        on_exit=play,
    )


def own_player(context: LaunchContext, setup: dict[str, Any]) -> Node:
    given = dict(context.launch_configurations)
    given["road"] = setup["parameters"].get("road", given["road"])
    return Node(
        package=PACKAGE,
        executable="player_node",
        namespace=given["namespace"] or None,
        ros_arguments=parameter_flags({name: given[name] for name in (*FOR_PLAYER, "road")}),
        output="screen",
        on_exit=end_launch,
    )


def actions(context: LaunchContext) -> list[Action]:
    setup = read_setup(context)
    planner = planner_node(
        context,
        setup["parameters"],
        preset=setup["carried"] or context.launch_configurations["preset"],
        use_sim_time="true",
        planner_required="true",
    )
    command = setup["command"]
    player = rosbag2_player(context, command) if command else own_player(context, setup)
    return [*(LogInfo(msg=note) for note in setup["notes"]), planner, player]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument("bag", description="rosbag2 folder or file"),
            DeclareLaunchArgument(
                "player",
                default_value="rosbag2",
                choices=["rosbag2", "node"],
                description="The player node also takes over where ros2 bag cannot play the bag.",
            ),
            *planner_arguments(without=("use_sim_time", "planner_required")),
            OpaqueFunction(function=actions),
        ]
    )
