"""Each of these fails by a wide margin if its fault is there, so a busy machine passes them."""

import itertools
import math
import re
import signal
import subprocess

from live import PLANNER
from scenes import car, scene

# isort: split
from ccssp_planner.msg import Maneuver
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from rclpy.qos import ReliabilityPolicy

from ccssp_planner.ros.runtime import new
from ccssp_planner.stack import messages
from ccssp_planner.stack.adapters import stamp_of

# The real node, except that the solver misbehaves when a track of that name is in the scene.
FAULTY = f"""
import time
from ccssp_planner.planning import planner
choose, faults = planner.choose, dict(hang=lambda: time.sleep(999), fail=lambda: 1 / 0)
def faulty(model, *rest):
    for name in model.surroundings.names:
        faults.pop(name, lambda: None)()
    return choose(model, *rest)
planner.choose = faulty
{PLANNER}
"""


def diagnosed(probe, words):
    heard = probe.heard.get("/diagnostics")
    heard = (
        probe.listen("/diagnostics", "diagnostic_msgs/msg/DiagnosticArray")
        if heard is None
        else heard
    )
    return probe.until(
        lambda: next((s for a in heard[-9:] for s in a.status if words in s.message), None)
    )


def test_a_hung_or_failed_solve_gives_the_fallback_and_the_next_cycle_recovers(probe):
    with probe.planner("track_memory:=0", program=FAULTY, stderr=subprocess.PIPE) as process:
        for name, words in (("hang", "deadline"), ("fail", "ZeroDivisionError")):
            probe.show(scene())
            probe.next_decision(Maneuver.STATUS_OK)
            probe.show(scene(car(name, 90, 2, 25)))
            late = probe.next_decision(Maneuver.STATUS_SOLVER_FAILURE, seconds=10)
            assert (late.maneuver, words in late.reason) == (Maneuver.SLOW_DOWN, True)
            probe.show(scene(lane=2))
            probe.until(
                lambda: (
                    (last := probe.decisions[-1]).target_lane == 2
                    and last.status == Maneuver.STATUS_OK
                ),
                10,
            )
        process.send_signal(signal.SIGINT)
        log = process.communicate(timeout=20)[1].decode()
    assert process.returncode == 0
    assert log.count("Traceback") == 1  # the failure's; a missed deadline has none
    assert re.search(r"ERROR.*planning failed.*in faulty.*ZeroDivisionError", log, re.DOTALL)
    stamps = [stamp_of(decision) for decision in probe.decisions]
    assert max(b - a for a, b in itertools.pairwise(stamps)) < 2


def test_holds_its_rate_under_a_fast_clock_and_resumes_after_it_jumps_back(probe):
    clock, wall = probe.publisher("/clock", "rosgraph_msgs/msg/Clock", 1), probe.now
    offset = [1000 * 10**9 - wall()]
    probe.now = lambda: wall() + offset[0]

    def tick():
        clock.publish(new("rosgraph_msgs/msg/Clock", clock=messages.time_message(new, probe.now())))

    with probe.planner("use_sim_time:=true"):
        diagnosed(probe, "/clock must advance")
        probe.node.create_timer(0.001, tick)
        probe.node.create_timer(0.02, probe.publish)
        probe.show(scene())
        probe.next_decision(Maneuver.STATUS_OK)
        count = len(probe.decisions)
        probe.spin(3)
        assert len(probe.decisions) - count > 20  # 30 are due; a starved timer gives 8
        offset[0] -= 500 * 10**9
        probe.until(
            lambda: (
                stamp_of(last := probe.decisions[-1]) < 900 and last.status == Maneuver.STATUS_OK
            ),
            10,
        )


def test_diagnostics_name_a_silent_topic_and_a_reliable_publisher_works_too(probe):
    with probe.planner("tracks_topic:=elsewhere"):
        probe.show(scene())
        silent = diagnosed(probe, f"nothing received on {probe.namespace}/elsewhere")
        probe.tracks = probe.publisher("elsewhere", "ccssp_planner/msg/TrackArray", 10)
        probe.next_decision(Maneuver.STATUS_OK)
        probe.spin(0.3)
    assert silent.level == silent.ERROR
    values = {
        pair.key for status in probe.heard["/diagnostics"][-1].status for pair in status.values
    }
    assert values >= {"age_s", "rate_hz", "cycle_time_ms", "gap", "risk", "status"}
    assert values >= {"risk_per_hour", "risk_per_million_km", "monitor_rejections"}


def test_commands_and_parameters_act_at_once_and_bad_ones_are_refused(probe):
    def set_parameter(name, value):
        request = [Parameter(name, value=value).to_parameter_msg()]
        return probe.call("set_parameters", SetParameters, parameters=request).results[0]

    speed = probe.publisher("desired_speed", "std_msgs/msg/Float64", 10)
    lane = probe.publisher("preferred_lane", "std_msgs/msg/Int32", 10)
    with probe.planner():
        probe.show(scene(lane=1))
        probe.next_decision(Maneuver.STATUS_OK)
        probe.until(lambda: speed.get_subscription_count() == lane.get_subscription_count() == 2)
        readers = probe.node.get_subscriptions_info_by_topic(speed.topic_name)
        assert ReliabilityPolicy.RELIABLE in {one.qos_profile.reliability for one in readers}
        speed.publish(new("std_msgs/msg/Float64", data=20.0))
        probe.until(lambda: probe.decisions[-1].maneuver == Maneuver.SLOW_DOWN)
        lane.publish(new("std_msgs/msg/Int32", data=0))
        probe.until(lambda: probe.decisions[-1].turn_signal == Maneuver.SIGNAL_RIGHT)
        speed.publish(new("std_msgs/msg/Float64", data=math.nan))
        diagnosed(probe, "refused desired_speed")
        assert set_parameter("risk_bound", 0.01).successful
        assert set_parameter("cost_brake", 90).successful
        for name, value in (("risk_bound", 2.0), ("cost_brake", "dear"), ("rate", 5.0)):
            result = set_parameter(name, value)
            assert (result.successful, name in result.reason) == (False, True)
        assert set_parameter("rate", 10.0).successful  # unchanged, as `ros2 param load` sets it
        assert probe.next_decision().risk_bound == 0.01
        best_effort = probe.publisher("desired_speed", "std_msgs/msg/Float64")
        command = new("std_msgs/msg/Float64", data=71.0)
        probe.node.create_timer(0.05, lambda: best_effort.publish(command))
        diagnosed(probe, "refused desired_speed: 71")


def test_publishes_a_path_a_signal_a_velocity_limit_and_markers(probe):
    kinds = {"path": "nav_msgs/msg/Path", "markers": "visualization_msgs/msg/MarkerArray"}
    kinds |= {"turn_signal": "std_msgs/msg/UInt8", "velocity_limit": "std_msgs/msg/Float64"}
    heard = [probe.listen(topic, kind) for topic, kind in kinds.items()]
    with probe.planner():
        probe.next_decision()
        probe.show(scene(car("slow", 80, 0, 20)))
        probe.until(lambda: probe.decisions[-1].target_lane == 1 and all(heard))
        path, markers, signal_, limit = (messages_[-1] for messages_ in heard)
    probe.until(lambda: probe.heard["turn_signal"][-1].data == Maneuver.SIGNAL_OFF, 10)
    sideways = [pose.pose.position.y for pose in path.poses]
    assert (round(sideways[0], 1), round(sideways[-1], 1)) == (0, 3.7)
    assert {marker.ns for marker in markers.markers} >= {"road", "vehicles", "plan", "decision"}
    assert signal_.data == Maneuver.SIGNAL_LEFT
    assert 20 < limit.data < 30
