"""Sends the planner CARLA's map and goal, and Autoware's route, in their own types."""

import math
import sys
from pathlib import Path

import rclpy
from junctions import MAIN_END, RAMP_END, WIDTH
from live import Probe
from rclpy.qos import DurabilityPolicy, QoSProfile

from ccssp_planner.planning import Status, TurnSignal
from ccssp_planner.ros.runtime import new
from ccssp_planner.stack.goals import GOAL_TYPE, ROUTE_TYPE, WORLD_INFO_TYPE
from ccssp_planner.world import Scene, Vehicle

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def says(stack, words):
    return stack.until(
        lambda: words in " ".join([(one := stack.next_decision()).reason, *one.warnings])
    )


def signals(stack, side):
    stack.show(Scene(0, Vehicle("ego", 420, -1.5 * WIDTH, 3, 0, 5, 2)))
    stack.until(lambda: stack.next_decision().turn_signal == side.value)


def pose(x, y, frame="map"):
    message = new(GOAL_TYPE)
    message.header.frame_id, message.pose.position.x, message.pose.position.y = frame, x, y
    return message


def waits_for_the_map(stack, opendrive):
    world = stack.publisher("/carla/world_info", WORLD_INFO_TYPE, LATCHED)
    stack.show(Scene(0, Vehicle("ego", 50, -WIDTH / 2, 3, 0, 5, 2)))
    says(stack, "no map has come on /carla/world_info")
    world.publish(new(WORLD_INFO_TYPE, opendrive="<OpenDRIVE/>"))
    says(stack, "cannot be used: not OpenDRIVE")
    world.publish(new(WORLD_INFO_TYPE, opendrive=opendrive))
    assert stack.next_decision(Status.OK.value).target_lane == 2


def follows_a_goal_and_a_route(stack):
    goals = stack.publisher("goal", GOAL_TYPE, 1)
    stack.until(goals.get_subscription_count)
    goals.publish(pose(*RAMP_END))
    signals(stack, TurnSignal.RIGHT)
    goals.publish(pose(0.0, 0.0, "base_link"))
    says(stack, "refused a goal in the frame 'base_link'")
    goals.publish(pose(math.nan, 0.0))
    signals(stack, TurnSignal.OFF)
    segment = new("autoware_planning_msgs/msg/LaneletSegment")
    route = new(ROUTE_TYPE, goal_pose=pose(*MAIN_END).pose, segments=[segment])
    route.goal_pose.position.x = 510.0
    stack.publisher("/planning/route", ROUTE_TYPE, LATCHED).publish(route)
    signals(stack, TurnSignal.LEFT)


if __name__ == "__main__":
    rclpy.init()
    probe = Probe("/as_carla")
    topics = ("map_topic:=/carla/world_info", "route_topics:=/planning/route")
    with probe.planner(*topics, "deadline:=5"):
        waits_for_the_map(probe, Path(sys.argv[1]).read_text())
        follows_a_goal_and_a_route(probe)
