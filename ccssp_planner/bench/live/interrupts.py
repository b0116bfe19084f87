"""Interrupts the node executables at random moments, and counts the endings that are not clean.

A clean ending has exit code 0 and no traceback. The signal is SIGINT or SIGTERM, and half the
time a second one follows while the node shuts down. The cases:

    busy       the planner, at 50 Hz among 40 vehicles, with every output subscribed to
    starting   the planner, while it imports, configures and loads its kernels
    compiling  the same with no kernel cached
    simulator  the simulator node, starting or driving against a planner
    player     the player node, likewise
"""

import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import rclpy

from ccssp_planner.bench.cycle import traffic
from ccssp_planner.bench.long_replay import write_bag
from ccssp_planner.planning import Status
from ccssp_planner.ros import interrupts
from ccssp_planner.ros.closed_loop import PLANNER, node_process, stop
from ccssp_planner.ros.isolation import isolate
from ccssp_planner.ros.runtime import message_class, new, ros_context
from ccssp_planner.stack import messages

ROOT = Path(__file__).parents[3]  # a process started there imports the same code as this one
PROGRAM = "import sys; from ccssp_planner.cli import nodes; sys.exit(nodes.{}_node())"
NAMESPACE = "/interrupted"
TIMEOUT = 300.0  # [s] for a node to get going; the first start compiles


class Case(NamedTuple):
    node: str
    parameters: tuple[str, ...]
    window: float  # [s] within which the signal comes


CASES = {
    "busy": Case("planner", ("rate:=50.0",), 0.2),
    "starting": Case("planner", (), 3.0),
    "compiling": Case("planner", (), 10.0),
    "simulator": Case("simulator", ("real_time_factor:=0", "seconds:=3600"), 5.0),
    "player": Case("player", ("bag:={scratch}/bag.mcap",), 4.0),
}


class Ending(NamedTuple):
    code: int
    log: str
    seconds: float  # from the first signal

    @property
    def is_clean(self) -> bool:
        return self.code == 0 and "Traceback" not in self.log and "Exception" not in self.log


class Surroundings:
    """Hears all of the planner's outputs, and can feed it traffic."""

    def __init__(self, feeds: bool) -> None:
        self.node = rclpy.create_node("surroundings", namespace=NAMESPACE)
        self.planned = 0.0  # [s] stamp of the last decision that came of a plan
        outputs = messages.OUTPUTS | {
            "path": "nav_msgs/msg/Path",
            "markers": "visualization_msgs/msg/MarkerArray",
            "turn_signal": "std_msgs/msg/UInt8",
        }
        for topic, kind in outputs.items():
            if topic == "maneuver":
                self.node.create_subscription(message_class(kind), topic, self._on_decision, 1)
            else:
                self.node.create_subscription(message_class(kind), topic, lambda _: 0, 1, raw=True)
        if feeds:
            self._odometry, self._tracks = (
                self.node.create_publisher(message_class(kind), topic, 1)
                for topic, kind in (
                    ("ego/odometry", "nav_msgs/msg/Odometry"),
                    ("agents/tracks", "ccssp_planner/msg/TrackArray"),
                )
            )
            self.node.create_timer(0.05, self._feed)

    def until(self, condition: Callable[[], Any]) -> None:
        give_up = time.monotonic() + TIMEOUT
        while not condition():
            if time.monotonic() > give_up:
                raise TimeoutError(f"the node did not get going within {TIMEOUT:g} s")
            interrupts.check()
            rclpy.spin_once(self.node, timeout_sec=0.002)

    def wait(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() > end)

    def _feed(self) -> None:
        now = time.time()
        header = messages.header_message(new, round(now * 1e9), "map")
        scene = traffic(int(now // 5), 40, now % 5)
        self._odometry.publish(messages.odometry_message(new, header, scene.ego))
        self._tracks.publish(messages.tracks_message(new, header, scene))

    def _on_decision(self, message: Any) -> None:
        if Status(message.status) in (Status.OK, Status.OVER_BUDGET, Status.SOLVER_FAILURE):
            self.planned = message.header.stamp.sec + message.header.stamp.nanosec / 1e9


def campaign(name: str, count: int, seed: int = 0) -> list[Ending]:
    """Needs a ROS context."""
    rng, around = random.Random(seed), Surroundings(feeds=name == "busy")
    with ExitStack() as stack:
        stack.callback(around.node.destroy_node)
        if CASES[name].node != "planner":
            arguments = ["-r", f"__ns:={NAMESPACE}", "-p", "use_sim_time:=true"]
            stack.enter_context(node_process("planner", PLANNER, arguments))
            around.until(lambda: around.node.count_publishers("maneuver"))
        return [_interrupt(name, around, rng) for _ in range(count)]


def _interrupt(name: str, around: Surroundings, rng: random.Random) -> Ending:
    started = time.time()
    with tempfile.TemporaryFile("w+") as log, _started(name, log) as process:
        around.until(lambda: process.poll() is not None or _handles_signals(process.pid))
        if name == "busy":
            around.until(lambda: process.poll() is not None or around.planned > started)
        around.wait(rng.uniform(0, CASES[name].window))
        signalled = time.monotonic()
        process.send_signal(rng.choice([signal.SIGINT, signal.SIGINT, signal.SIGTERM]))
        if rng.random() < 0.5:
            time.sleep(rng.expovariate(1 / 0.05))
            process.send_signal(signal.SIGINT)
        code = process.wait(30)
        log.seek(0)
        return Ending(code, log.read(), time.monotonic() - signalled)


@contextmanager
def _started(name: str, log: Any) -> Iterator["subprocess.Popen[bytes]"]:
    command = [sys.executable, "-c", PROGRAM.format(CASES[name].node)]
    command += ["--ros-args", "-r", f"__ns:={NAMESPACE}"]
    with tempfile.TemporaryDirectory() as scratch:
        for parameter in CASES[name].parameters:
            command += ["-p", parameter.format(scratch=scratch)]
        if name == "player":
            write_bag(Path(scratch, "bag.mcap"), minutes=0.1)
        environment = os.environ | ({"NUMBA_CACHE_DIR": scratch} if name == "compiling" else {})
        process = subprocess.Popen(command, cwd=ROOT, env=environment, stdout=log, stderr=log)
        try:
            yield process
        finally:
            stop(process)


def _handles_signals(pid: int) -> bool:
    """Until then Python itself is starting, and none of the node's code has run."""
    status = Path(f"/proc/{pid}/status").read_text()
    caught = int(status.partition("SigCgt:")[2].split()[0], 16)
    return bool(caught >> (signal.SIGTERM - 1) & 1)


def interrupt_often(name: str, count: int, seed: int) -> dict[str, Any]:
    isolate()
    with ros_context([]):
        endings = campaign(name, count, seed)
        seconds = sorted(ending.seconds for ending in endings)
        return {
            "interrupts": count,
            "clean": sum(ending.is_clean for ending in endings),
            "median_exit_s": seconds[count // 2],
            "longest_exit_s": seconds[-1],
            "unclean_logs": [ending.log for ending in endings if not ending.is_clean],
        }
    raise KeyboardInterrupt  # the context ends quietly on a signal
