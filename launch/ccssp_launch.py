"""What the launch files share.

`ros2 launch` runs on the system's Python, which has neither numba nor highspy. So nothing in this
folder imports ccssp_planner: names and paths go to the nodes as they are, and the nodes read them.
"""

import json
from collections.abc import Mapping
from typing import Any

import yaml
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown, TimerAction
from launch.events.process import ProcessExited
from launch_ros.actions import Node

from launch import Action, LaunchContext

PACKAGE = "ccssp_planner"

# name: (default, meaning)
PLANNER_ARGUMENTS = {
    "preset": ("planner.yaml", "Shipped parameter file to start from"),
    "config": ("", "Your parameter file, over the preset"),
    "road": ("", "Road file or Lanelet2 map; without one, the config's road or a straight one"),
    "namespace": ("", "Namespace of the nodes and their topics"),
    "use_sim_time": ("", "true to follow /clock"),
    "ego_topic": ("", "The ego's odometry, if not the config's"),
    "tracks_topic": ("", "The other road users, if not the config's"),
    "planner_required": ("true", "false lets the rest of a larger launch outlive the planner"),
}


def planner_arguments(*, without: tuple[str, ...] = ()) -> list[DeclareLaunchArgument]:
    """The planner's arguments, but for those that the launch file sets itself."""
    return [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, (default, meaning) in PLANNER_ARGUMENTS.items()
        if name not in without
    ]


def mode_argument(meaning: str) -> DeclareLaunchArgument:
    return DeclareLaunchArgument(
        "mode", default_value="advise", choices=["advise", "drive"], description=meaning
    )


def planner_node(
    context: LaunchContext, parameters: Mapping[str, Any] | None = None, **fixed: str
) -> Node:
    """The planner. `fixed` takes the place of launch arguments, and `parameters` override all."""
    return _node("planner_node", PACKAGE, {**context.launch_configurations, **fixed}, parameters)


def tracker_node(
    context: LaunchContext, parameters: Mapping[str, Any] | None = None, **fixed: str
) -> Node:
    """The path tracker, with the same settings as the planner."""
    given = {**context.launch_configurations, **fixed}
    return _node("tracker_node", "ccssp_tracker", given, parameters)


def _node(
    executable: str, name: str, given: Mapping[str, str], parameters: Mapping[str, Any] | None
) -> Node:
    overrides: dict[str, Any] = {
        key: given[key] for key in ("road", "ego_topic", "tracks_topic") if given[key]
    }
    if given["use_sim_time"]:
        overrides["use_sim_time"] = is_true(given, "use_sim_time")
    return Node(
        package=PACKAGE,
        executable=executable,
        name=name,
        namespace=given["namespace"] or None,
        arguments=[f"--{key}={given[key]}" for key in ("preset", "config") if given[key]],
        ros_arguments=parameter_flags({**overrides, **(parameters or {})}),
        output="screen",
        on_exit=end_launch if is_true(given, "planner_required") else None,
    )


def parameter_flags(values: Mapping[str, Any]) -> list[str]:
    """Text is quoted. Left to launch, a file named 089 or 1e3 would reach the node as a number."""
    rules = (f"{name}:={json.dumps(value, ensure_ascii=False)}" for name, value in values.items())
    return [word for rule in rules for word in ("-p", rule)]


def end_launch(event: ProcessExited, context: LaunchContext) -> list[Action]:
    """For `on_exit`: the launch ends with the process, and fails if that failed."""
    if context.is_shutdown:
        return []
    if event.returncode == 0:
        return [Shutdown(reason=f"{event.process_name} has finished")]

    def fail(_: LaunchContext) -> None:
        raise RuntimeError(f"{event.process_name} failed with exit code {event.returncode}")

    # Only an exception gives launch an exit code. Raised here, it would keep the process's end from
    # the other handlers, so it gets an event of its own.
    failure = OpaqueFunction(function=fail)
    return [TimerAction(period=0.0, actions=[failure], cancel_on_shutdown=False)]


def is_true(given: Mapping[str, str], name: str) -> bool:
    value = yaml.safe_load(given[name]) if given[name].isalpha() else None
    if not isinstance(value, bool):
        raise ValueError(f"{name}: expected true or false, got {given[name]!r}")
    return value
