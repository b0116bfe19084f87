"""Real nodes as processes, and a probe that talks to them over DDS."""

import contextlib
import os
import subprocess
import sys
import time

import pytest
from conftest import ROOT

if not os.environ.get("CI"):  # there, a missing ROS must fail rather than skip
    pytest.importorskip("rclpy", reason="needs ROS 2, or the ros extra")

import rclpy
from rclpy.qos import qos_profile_sensor_data

from ccssp_planner.ros import interrupts
from ccssp_planner.ros.closed_loop import PLANNER, stop
from ccssp_planner.ros.runtime import message_class, new
from ccssp_planner.stack import messages
from ccssp_planner.world.scene import Scene, advanced


def planner_command(*parameters, program=PLANNER, plain=()):
    """Each parameter is `name:=value`, or a tuple of raw ROS arguments."""
    words = [word for p in parameters for word in (("-p", p) if isinstance(p, str) else p)]
    return [sys.executable, "-c", program, *map(str, plain), "--ros-args", *map(str, words)]


@contextlib.contextmanager
def running(command, cwd=ROOT, env=None, **options):
    env = dict(env or os.environ)  # from any folder, it runs the checkout's source
    env["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), env.get("PYTHONPATH")]))
    process = subprocess.Popen(command, cwd=cwd, env=env, **options)
    try:
        yield process
    finally:
        stop(process)


class Probe:
    """Publishes `scene` at 20 Hz while it waits, and keeps what it hears."""

    def __init__(self, namespace):
        self.namespace = namespace
        self.node = rclpy.create_node("probe", namespace=namespace)
        self.scene, self.publish_tracks, self.heard = None, True, {}
        self.odometry = self.publisher("ego/odometry", "nav_msgs/msg/Odometry")
        self.tracks = self.publisher("agents/tracks", "ccssp_planner/msg/TrackArray")
        self.tracks_message = messages.tracks_message
        self.now = lambda: self.node.get_clock().now().nanoseconds
        self._started = self.now()
        self.decisions = self.listen("maneuver", "ccssp_planner/msg/Maneuver")
        self.node.create_timer(0.05, self.publish)

    def planner(self, *parameters, program=PLANNER, plain=(), **options):
        namespace = ("-r", f"__ns:={self.namespace}")
        command = planner_command(namespace, *parameters, program=program, plain=plain)
        return running(command, **options)

    def publisher(self, topic, kind, qos=qos_profile_sensor_data):
        return self.node.create_publisher(message_class(kind), topic, qos)

    def listen(self, topic, kind, qos=100):
        heard = self.heard[topic] = []
        self.node.create_subscription(message_class(kind), topic, heard.append, qos)
        return heard

    def publish(self):
        if self.scene:
            header = messages.header_message(new, self.now(), "map")
            elapsed = (self.now() - self._started) / 1e9
            ego, *agents = (advanced(v, elapsed) for v in (self.scene.ego, *self.scene.agents))
            self.odometry.publish(messages.odometry_message(new, header, ego))
            if self.publish_tracks:
                self.tracks.publish(self.tracks_message(new, header, Scene(0, ego, agents)))

    def show(self, scene):
        self.scene, self._started = scene, self.now()

    def until(self, condition, seconds=120):
        give_up = time.monotonic() + seconds
        while not (result := condition()):
            assert time.monotonic() < give_up, f"timed out; last heard: {self.decisions[-1:]}"
            interrupts.check()
            rclpy.spin_once(self.node, timeout_sec=0.02)
        return result

    def spin(self, seconds):
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() > end)

    def next_decision(self, status=None, seconds=120):
        start = len(self.decisions)
        return self.until(
            lambda: next((d for d in self.decisions[start:] if status in (None, d.status)), None),
            seconds,
        )

    def call(self, service, kind, **fields):
        client = self.node.create_client(kind, f"ccssp_planner/{service}")
        self.until(client.service_is_ready)
        self.spin(0.2)  # the reply's route is discovered a moment after the request's
        future = client.call_async(kind.Request(**fields))
        self.until(future.done)
        self.node.destroy_client(client)
        return future.result()
