import dataclasses
import math
import signal
import subprocess

import pytest
from conftest import ROOT
from live import PLANNER, planner_command
from scenes import car, scene

# isort: split
from ccssp_planner.msg import Maneuver
from lifecycle_msgs.msg import State, Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import DescribeParameters

from ccssp_planner.planning import Maneuver as Move
from ccssp_planner.planning import Status, TurnSignal
from ccssp_planner.ros.runtime import new
from ccssp_planner.stack import messages
from ccssp_planner.stack.adapters import stamp_of


def test_the_message_constants_match_the_enums():
    for prefix, kind in (("", Move), ("STATUS_", Status), ("SIGNAL_", TurnSignal)):
        assert {m.name: getattr(Maneuver, prefix + m.name) for m in kind} == {
            m.name: m.value for m in kind
        }


def test_publishes_a_decision_its_predictions_and_its_plan(probe):
    plans = probe.listen("plan", "ccssp_planner/msg/Plan")
    predictions = probe.listen("predictions", "ccssp_planner/msg/PredictionArray")
    with probe.planner(("--params-file", ROOT / "config/planner.yaml"), "risk_bound:=0.03"):
        probe.next_decision()
        probe.show(scene(car("slow", 80, 0, 20)))
        probe.until(lambda: probe.decisions[-1].target_lane == 1 and plans and predictions)
    decision = probe.decisions[-1]
    assert (decision.maneuver, decision.status) == (Maneuver.LEFT_LANE, Maneuver.STATUS_OK)
    assert 0 < decision.risk <= decision.risk_bound == 0.03
    assert decision.solve_time > 0
    assert decision.header.frame_id == "map"
    assert [one.id for one in predictions[-1].predictions] == ["slow"]
    assert plans[-1].branches[0].y[-1] == pytest.approx(3.7)


def test_never_goes_quiet_and_says_what_is_wrong(probe):
    with probe.planner():
        missing = probe.next_decision(Maneuver.STATUS_MISSING_INPUT)
        probe.show(scene(lane=1))
        probe.next_decision(Maneuver.STATUS_OK)
        probe.show(scene(car("ghost", math.nan, 0, 20), lane=1))
        invalid = probe.next_decision(Maneuver.STATUS_INVALID_INPUT)
        probe.publish_tracks = False
        stale = probe.next_decision(Maneuver.STATUS_STALE_INPUT)
        probe.publish_tracks = True
        probe.show(scene(lane=40))
        probe.next_decision(Maneuver.STATUS_OFF_ROAD)
        probe.show(scene(lane=1))
        probe.next_decision(Maneuver.STATUS_OK)
    assert "ego/odometry" in missing.reason
    assert "ghost" in invalid.reason
    assert "agents/tracks" in stale.reason
    assert {d.maneuver for d in (missing, invalid, stale)} == {Maneuver.SLOW_DOWN}
    assert [d.target_lane for d in (missing, invalid, stale)] == [Maneuver.LANE_UNKNOWN, 1, 1]
    assert stale.target_speed < 25


def test_follows_simulated_time(probe):
    clock, now = probe.publisher("/clock", "rosgraph_msgs/msg/Clock", 10), [50 * 10**9]
    probe.now = lambda: now[0]

    def tick():
        now[0] += 20_000_000
        clock.publish(new("rosgraph_msgs/msg/Clock", clock=messages.time_message(new, now[0])))

    timer = probe.node.create_timer(0.04, tick)  # half speed
    with probe.planner("use_sim_time:=true"):
        probe.show(scene())
        first = probe.next_decision(Maneuver.STATUS_OK)
        probe.spin(1.5)
        timer.cancel()
        probe.spin(0.5)
        count = len(probe.decisions)
        probe.spin(0.7)
    assert 50 < stamp_of(first) < stamp_of(probe.decisions[-1]) <= now[0] / 1e9
    assert len(probe.decisions) == count


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_goes_through_its_lifecycle_twice_and_exits_cleanly(probe, ending):
    def change(transition):
        assert probe.call("change_state", ChangeState, transition=Transition(id=transition)).success

    with probe.planner("autostart:=false", stderr=subprocess.PIPE) as process:
        assert (
            probe.call("get_state", GetState).current_state.id == State.PRIMARY_STATE_UNCONFIGURED
        )
        probe.show(scene())
        for last in (False, True):
            change(Transition.TRANSITION_CONFIGURE)
            count = len(probe.decisions)
            probe.spin(0.3)
            assert len(probe.decisions) == count
            change(Transition.TRANSITION_ACTIVATE)
            probe.next_decision(Maneuver.STATUS_OK)
            if not last:
                change(Transition.TRANSITION_DEACTIVATE)
                change(Transition.TRANSITION_CLEANUP)
        process.send_signal(ending)
        assert b"Traceback" not in process.communicate(timeout=20)[1]
    assert process.returncode == 0


def test_a_fault_in_a_lifecycle_callback_is_logged_with_its_traceback(ros):
    faulty = f"from ccssp_planner.world import Road; Road.straight = lambda: 1 / 0; {PLANNER}"
    command = planner_command(program=faulty)
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=60)
    assert result.returncode == 1
    assert "on_configure failed\nTraceback" in result.stderr
    assert "ZeroDivisionError" in result.stderr


def test_describes_its_parameters(probe):
    with probe.planner("desired_speed:=25"):
        names = ["risk_bound", "desired_speed"]
        bound, speed = probe.call(
            "describe_parameters", DescribeParameters, names=names
        ).descriptors
    assert "collision probability" in bound.description
    assert bound.floating_point_range[0].to_value == 1
    assert speed.description.endswith("[m/s]")


@pytest.mark.parametrize(
    ("parameter", "words"),
    [
        ("risk_bound:=1.5", "risk_bound: 1.5 is outside [0, 1]"),
        ("risk_bond:=0.1", "did you mean 'risk_bound'"),
        ("horizon:=long", "horizon: expected a number"),
        ("road:=nowhere.yaml", f"road: {ROOT}/nowhere.yaml: No such file"),
    ],
)
def test_a_bad_parameter_fails_at_start_up_and_is_named(ros, parameter, words):
    result = subprocess.run(
        planner_command(parameter), cwd=ROOT, capture_output=True, text=True, timeout=60
    )
    assert result.returncode == 2
    assert words in result.stderr
    assert "Traceback" not in result.stderr


def test_a_class_reaches_the_planner_in_our_classified_tracks(probe):
    probe.tracks = probe.publisher("labelled", "ccssp_planner/msg/ClassifiedTrackArray")
    probe.tracks_message = messages.classified_tracks_message
    predictions = probe.listen("predictions", "ccssp_planner/msg/PredictionArray")
    barrier = dataclasses.replace(car("barrier", 40, 1, 0), object_class="static")
    with probe.planner("tracks_type:=ccssp_classified", "tracks_topic:=labelled"):
        probe.show(scene(barrier, car("parked", 70, 1, 0), speed=0))
        found = probe.until(lambda: predictions and predictions[-1].predictions)
    assert {one.id: one.right_probability > 0 for one in found} == {
        "barrier": False,
        "parked": True,
    }
