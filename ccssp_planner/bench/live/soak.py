"""Runs the live node for a long time under input dropouts and clock jumps.

It reports the longest silence, the time from the timer to the published decision, and memory.
"""

import gc
import random
import time
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import rclpy

from ccssp_planner.bench.cycle import traffic
from ccssp_planner.planning import Status
from ccssp_planner.ros import interrupts
from ccssp_planner.ros.closed_loop import PLANNER, node_process
from ccssp_planner.ros.isolation import isolate
from ccssp_planner.ros.runtime import message_class, new, ros_context
from ccssp_planner.stack import messages

SCENE_TIME = 5.0  # [s] after which new traffic, with new ids, takes over


class Stack:
    """A 100 Hz clock, odometry at 50 Hz and 40 tracks at 10 Hz; a fault every 10 s."""

    def __init__(self) -> None:
        self.node, self.rng = rclpy.create_node("soak"), random.Random(0)
        kinds = {"/clock": "rosgraph_msgs/msg/Clock", "ego/odometry": "nav_msgs/msg/Odometry"}
        kinds["agents/tracks"] = "ccssp_planner/msg/TrackArray"
        self.clock, self.odometry, self.tracks = (
            self.node.create_publisher(message_class(kind), topic, 1)
            for topic, kind in kinds.items()
        )
        self.arrivals: list[float] = []
        self.statuses: Counter[str] = Counter()
        self.cycle_ms: list[float] = []
        self.offset, self.silent_until, self.ticks = 1e5 - time.monotonic(), 0.0, 0
        for topic, kind, callback in (
            ("maneuver", "ccssp_planner/msg/Maneuver", self.on_decision),
            ("/diagnostics", "diagnostic_msgs/msg/DiagnosticArray", self.on_diagnostics),
        ):
            self.node.create_subscription(message_class(kind), topic, callback, 100)
        self.node.create_subscription(  # so that it is built and sent, as in a car
            message_class("ccssp_planner/msg/Trajectory"), "trajectory", lambda _: None, 1, raw=True
        )
        self.node.create_timer(0.01, self.tick)
        self.node.create_timer(10.0, self.fault)

    def spin(self) -> None:
        interrupts.check()
        rclpy.spin_once(self.node)

    def tick(self) -> None:
        self.ticks, now = self.ticks + 1, time.monotonic() + self.offset
        header = messages.header_message(new, round(now * 1e9), "map")
        self.clock.publish(new("rosgraph_msgs/msg/Clock", clock=header.stamp))
        if self.ticks % 2 == 0:
            scene = traffic(int(now // SCENE_TIME), 40 * (self.ticks % 10 == 0), now % SCENE_TIME)
            self.odometry.publish(messages.odometry_message(new, header, scene.ego))
            if scene.agents and time.monotonic() > self.silent_until:
                self.tracks.publish(messages.tracks_message(new, header, scene))

    def fault(self) -> None:
        if self.rng.random() < 0.5:
            self.silent_until = time.monotonic() + self.rng.uniform(0.1, 2.0)
        else:
            self.offset += self.rng.uniform(-60, 60)

    def on_decision(self, message: Any) -> None:
        self.arrivals.append(time.monotonic())
        self.statuses[Status(message.status).name] += 1

    def on_diagnostics(self, message: Any) -> None:
        self.cycle_ms += [
            float(p.value) for p in message.status[0].values if p.key == "cycle_time_ms"
        ]


def megabytes(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * 4096 / 1e6


def soak(minutes: float) -> dict[str, Any]:
    isolate()
    with ros_context([]):
        stack, started, memory = Stack(), time.monotonic(), list[float]()
        gc.freeze()  # a pause here would stop the clock, and count against the node
        with node_process("planner", PLANNER, ["-p", "use_sim_time:=true"]) as planner:
            while not stack.arrivals:
                stack.spin()
            while len(memory) < minutes:
                stack.spin()
                if time.monotonic() - stack.arrivals[0] > 60 * (len(memory) + 1):
                    memory.append(round(megabytes(planner.pid), 1))
        return {
            "first_decision_s": stack.arrivals[0] - started,
            "decisions": dict(stack.statuses),
            "longest_silence_ms": 1e3 * float(np.diff(stack.arrivals).max()),
            "silences_over_two_periods": int((np.diff(stack.arrivals) > 0.2).sum()),
            "cycle_p50_ms": float(np.median(stack.cycle_ms)),
            "cycle_p99_ms": float(np.percentile(stack.cycle_ms, 99)),
            "megabytes_by_minute": memory,
        }
    raise KeyboardInterrupt  # the context ends quietly on a signal
