"""The planner in closed loop with a simulator. Ends when the episode does."""

from pathlib import Path

from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction, Shutdown
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from ccssp_planner.sim.simulator import SIMULATORS
from launch import LaunchContext, LaunchDescription

ARGUMENTS = {
    "seed": ("0", "Seed of the traffic"),
    "density": ("1.0", "Density of the traffic"),
    "seconds": ("0", "Length of the episode; 0 is the simulator's own"),
    "real_time_factor": ("1.0", "Simulated seconds a second; 0 is as fast as possible"),
}


def nodes(context: LaunchContext) -> list[IncludeLaunchDescription | Node]:
    name, scene = (LaunchConfiguration(key).perform(context) for key in ("simulator", "scene"))
    arguments = [("preset", SIMULATORS[name][1]), ("use_sim_time", "true")]
    planner = IncludeLaunchDescription(
        PythonLaunchDescriptionSource(str(Path(__file__).with_name("planner.launch.py"))),
        launch_arguments=arguments + ([("road", scene)] if scene else []),
    )
    settings = {key: LaunchConfiguration(key) for key in ARGUMENTS}
    simulator = Node(
        package="ccssp_planner",
        executable="simulator_node",
        namespace=LaunchConfiguration("namespace"),
        parameters=[settings | {"simulator": name, "scene": ParameterValue(scene, value_type=str)}],
        output="screen",
        on_exit=Shutdown(),
    )
    return [planner, simulator]


def generate_launch_description() -> LaunchDescription:
    declared = [
        DeclareLaunchArgument(key, default_value=v, description=text)
        for key, (v, text) in ARGUMENTS.items()
    ]
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "simulator", default_value="highway-env", choices=list(SIMULATORS)
            ),
            DeclareLaunchArgument(
                "scene", default_value="", description="The file, for commonroad"
            ),
            *declared,
            OpaqueFunction(function=nodes),
        ]
    )
