"""The planner beside Autoware, advising its speed; or in place of its planning, driving the car."""

import sys
from pathlib import Path

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    LogInfo,
    OpaqueFunction,
)
from launch.launch_description_sources import AnyLaunchDescriptionSource
from launch_ros.actions import PushRosNamespace, SetParameter, SetParametersFromFile

from launch import Action, LaunchContext, LaunchDescription

sys.path.append(str(Path(__file__).parent))
from ccssp_launch import is_true, mode_argument, planner_arguments, planner_node

PRESETS = {"advise": "autoware.yaml", "drive": "autoware_drive.yaml"}
VALIDATOR = "autoware_planning_validator"
CHECKERS = ("latency", "trajectory", "intersection_collision", "rear_collision")


def nodes(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    vehicle = {"vehicle_info": given["vehicle_info"]} if given["vehicle_info"] else {}
    planner = planner_node(context, vehicle, preset=PRESETS[given["mode"]], road=given["map"])
    if given["mode"] == "advise" or not is_true(given, "start_validator"):
        return [planner]
    try:
        return [planner, autowares_own(given)]
    except PackageNotFoundError as error:
        return [planner, LogInfo(msg=f"Not starting Autoware's planning validator: {error}")]


def autowares_own(given: dict[str, str]) -> Action:
    """What autonomous mode needs of Autoware's planning, and launch_planning:=false omits."""
    checkers = {
        f"planning_validator_{name}_checker_param_path": shared_file(
            f"{VALIDATOR}_{name}_checker", f"config/{name}_checker.param.yaml"
        )
        for name in CHECKERS
    }
    validator = include(
        VALIDATOR, "planning_validator", container_type="component_container_mt", **checkers
    )
    mission = include("autoware_mission_planner_universe", "mission_planner")
    if not given["vehicle_info"]:
        raise ValueError(
            "vehicle_info: Autoware's validator needs it; or pass start_validator:=false"
        )
    simulated = bool(given["use_sim_time"]) and is_true(given, "use_sim_time")
    return GroupAction(
        [
            SetParametersFromFile(given["vehicle_info"]),
            SetParameter("use_sim_time", simulated),
            PushRosNamespace("/planning"),
            validator,
            GroupAction([PushRosNamespace("mission_planning"), mission]),
        ]
    )


def include(package: str, name: str, **arguments: str) -> Action:
    source = AnyLaunchDescriptionSource(shared_file(package, f"launch/{name}.launch.xml"))
    return IncludeLaunchDescription(source, launch_arguments=arguments.items())


def shared_file(package: str, path: str) -> str:
    return str(Path(get_package_share_directory(package), path))


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument("map", description="lanelet2_map.osm, or a road file"),
            mode_argument(
                "advise limits Autoware's speed; drive gives it the trajectory to follow"
            ),
            DeclareLaunchArgument(
                "vehicle_info", default_value="", description="The car's vehicle_info.param.yaml"
            ),
            DeclareLaunchArgument(
                "start_validator",
                default_value="true",
                description="To drive, also start Autoware's validator and mission planner",
            ),
            *planner_arguments(without=("preset", "road")),
            OpaqueFunction(function=nodes),
        ]
    )
