"""Takes the planner's trajectory in Autoware's type, and the tracker's command in CARLA's."""

import math
import sys

import rclpy
from as_autoware import LEFT, Autoware
from rclpy.qos import DurabilityPolicy, QoSProfile
from scenes import WIDTH, car, scene

from ccssp_planner.ros.closed_loop import TRACKER
from ccssp_planner.ros.runtime import new

TRAJECTORIES = (
    "/planning/scenario_planning/velocity_smoother/trajectory",
    "autoware_planning_msgs/msg/Trajectory",
    1,
)
HAZARDS = ("/planning/hazard_lights_cmd", "autoware_vehicle_msgs/msg/HazardLightsCommand", 1)
COMMANDS = ("/carla/ego_vehicle/ackermann_cmd", "ackermann_msgs/msg/AckermannDrive", 10)
MODE = "autoware_adapi_v1_msgs/msg/OperationModeState"
AUTONOMOUS, LOCAL = 2, 3
LIGHTS_OFF, LIGHTS_ON = 1, 2


class DrivenStack(Autoware):
    def __init__(self):
        super().__init__()
        self.trajectories, self.hazards, self.commands = (
            self.listen(*topic) for topic in (TRAJECTORIES, HAZARDS, COMMANDS)
        )
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.modes = self.publisher("/system/operation_mode/state", MODE, latched)

    def set_mode(self, mode):
        self.modes.publish(new(MODE, mode=mode, is_autoware_control_enabled=True))

    def warns_of_the_mode(self):
        return any("operation mode" in warning for warning in self.next_decision().warnings)

    def points(self):
        return self.trajectories[-1].points if self.trajectories else []


def seconds(duration):
    return duration.sec + duration.nanosec / 1e9


def sets_off_from_rest_without_a_zero_speed_behind(stack):
    stack.show(scene(speed=0))
    stack.until(stack.warns_of_the_mode)
    points = stack.until(
        lambda: stack.points() and stack.points()[-1].longitudinal_velocity_mps and stack.points()
    )
    assert min(point.longitudinal_velocity_mps for point in points) >= 0.25
    now = next(point for point in points if seconds(point.time_from_start) == 0)
    assert abs(now.pose.position.x) < 0.01  # the rear axle, as the odometry gave it
    assert points[0].pose.position.x <= -5
    assert stack.trajectories[-1].header.frame_id == "map"
    assert not stack.limits


def changes_lane_only_while_autoware_drives(stack):
    stack.set_mode(LOCAL)
    stack.until(lambda: not stack.warns_of_the_mode())
    stack.show(scene(car("slow", 80, 0, 15), speed=22))
    stack.spin(1.0)
    assert LEFT not in [signal.command for signal in stack.signals]
    stack.set_mode(AUTONOMOUS)
    stack.show(scene(car("slow", 80, 0, 15), speed=22))
    stack.until(lambda: math.isclose(stack.points()[-1].pose.position.y, WIDTH, abs_tol=0.01))
    stack.until(lambda: stack.signals[-1].command == LEFT)
    stack.commands.clear()
    stack.until(lambda: any(command.steering_angle > 0.002 for command in stack.commands))
    assert stack.hazards[-1].command == LIGHTS_OFF


def stops_with_hazard_lights_when_all_inputs_stay_lost(stack):
    stack.show(None)
    stack.until(lambda: stack.hazards[-1].command == LIGHTS_ON)
    stack.until(lambda: stack.points()[-1].longitudinal_velocity_mps == 0)
    stack.until(lambda: stack.commands[-1].acceleration < -1)
    assert stack.commands[-1].speed > 0  # which CARLA would take for an emergency stop


if __name__ == "__main__":
    rclpy.init()
    stack = DrivenStack()
    own = (f"vehicle_info:={sys.argv[1]}", "deadline:=5")
    for_carla = ("command_type:=ackermann", f"command_topic:={COMMANDS[0]}")
    preset = ("--preset", "autoware_drive")
    with (
        stack.planner(*own, plain=preset),
        stack.planner(*own, *for_carla, program=TRACKER, plain=preset),
    ):
        stack.until(lambda: stack.node.count_publishers(COMMANDS[0]))
        sets_off_from_rest_without_a_zero_speed_behind(stack)
        changes_lane_only_while_autoware_drives(stack)
        stops_with_hazard_lights_when_all_inputs_stay_lost(stack)
