"""Talks to the planner in Autoware's types and QoS. A process of its own, which has those types."""

import functools
import signal

import rclpy
from ccssp_planner.msg import Maneuver
from foreign_types import tracks_as
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from live import Probe
from rclpy.qos import DurabilityPolicy, QoSProfile
from scenes import car, scene

LIMITS = (
    "/planning/scenario_planning/max_velocity_candidates",
    "autoware_internal_planning_msgs/msg/VelocityLimit",
    QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL),
)
CLEARS = (
    "/planning/scenario_planning/clear_velocity_limit",
    "autoware_internal_planning_msgs/msg/VelocityLimitClearCommand",
    QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL),
)
SIGNALS = ("/planning/turn_indicators_cmd", "autoware_vehicle_msgs/msg/TurnIndicatorsCommand", 1)
OFF, LEFT = 1, 2
TOP_SPEED = 70  # [m/s] a limit above this binds nothing


class Autoware(Probe):
    def __init__(self):
        super().__init__("/")
        self.tracks_message = functools.partial(tracks_as, "autoware_tracked")
        self.odometry = self.publisher("/localization/kinematic_state", "nav_msgs/msg/Odometry", 1)
        self.tracks = self.publisher(
            "/perception/object_recognition/tracking/objects",
            "autoware_perception_msgs/msg/TrackedObjects",
            1,
        )
        self.limits, self.clears, self.signals = (
            self.listen(*topic) for topic in (LIMITS, CLEARS, SIGNALS)
        )

    def start(self):
        return self.planner(plain=("--preset", "autoware"))

    def change(self, transition):
        assert self.call("change_state", ChangeState, transition=Transition(id=transition)).success

    def overtake(self):
        """Until the planner has set a limit and a signal."""
        self.show(scene(car("slow", 80, 0, 20)))
        self.until(lambda: self.signals[-1].command == LEFT and self.is_limited())
        assert self.limits[-1].max_velocity > 20
        self.clears.clear()

    def is_limited(self):
        return self.limits[-1].max_velocity < TOP_SPEED

    def until_withdrawn(self):
        self.until(lambda: self.clears and self.limits and self.signals)
        self.until(lambda: not self.is_limited() and self.signals[-1].command == OFF, 30)
        assert self.clears[-1].command
        assert self.clears[-1].sender == self.limits[-1].sender == "ccssp_planner"


def sets_no_limit_before_any_input(stack):
    stack.next_decision(Maneuver.STATUS_MISSING_INPUT)
    stack.until_withdrawn()
    assert all(limit.max_velocity > TOP_SPEED for limit in stack.limits)


def withdraws_off_the_road(stack):
    stack.overtake()
    assert stack.next_decision(Maneuver.STATUS_OK).risk_sources[0].id == "0" * 32
    stack.show(scene(lane=40))
    stack.until_withdrawn()


def withdraws_when_deactivated_even_for_a_late_subscriber(stack):
    stack.overtake()
    stack.change(Transition.TRANSITION_DEACTIVATE)
    stack.until_withdrawn()
    late = stack.listen(*LIMITS)
    assert stack.until(lambda: late)[-1].max_velocity > TOP_SPEED
    stack.change(Transition.TRANSITION_ACTIVATE)


def withdraws_before_it_ends(stack, process, *endings):
    stack.overtake()
    for ending in endings:
        process.send_signal(ending)
    assert process.wait(30) == 0
    stack.until_withdrawn()


if __name__ == "__main__":
    rclpy.init()
    stack = Autoware()
    with stack.start() as process:
        sets_no_limit_before_any_input(stack)
        withdraws_off_the_road(stack)
        withdraws_when_deactivated_even_for_a_late_subscriber(stack)
        withdraws_before_it_ends(stack, process, signal.SIGINT, signal.SIGINT)
    with stack.start() as process:
        withdraws_before_it_ends(stack, process, signal.SIGTERM)
    with stack.start() as process:
        stack.overtake()
        process.kill()
    stack.show(None)
    with stack.start():  # clears what the crash left behind
        stack.until_withdrawn()
