"""Drives a simulator against planner and tracker nodes in other processes, off the network."""

import os
import random
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ccssp_planner.errors import InputError
from ccssp_planner.ros.runtime import ros_context
from ccssp_planner.ros.simulator_node import SimulatorNode
from ccssp_planner.sim.episode import Episode
from ccssp_planner.sim.frames import Frame

PLANNER = "import sys; from ccssp_planner.cli.nodes import planner_node; sys.exit(planner_node())"
TRACKER = PLANNER.replace("planner_node", "tracker_node")


def isolate() -> None:
    """Keep our DDS traffic, and our children's, on this machine and in a domain of its own."""
    taken = os.environ.get("ROS_DOMAIN_ID")
    domains = [domain for domain in map(str, range(30, 101)) if domain != taken]
    os.environ["ROS_DOMAIN_ID"] = random.SystemRandom().choice(domains)
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ.pop("ROS_STATIC_PEERS", None)
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"


def drive_live(episode: Episode, config: Path) -> Iterator[Frame]:
    isolate()
    arguments = ["--params-file", str(config), "-p", "use_sim_time:=true"]
    with (
        node_process("planner", PLANNER, arguments) as planner,
        node_process("tracker", TRACKER, arguments) as tracker,
        ros_context([]),
    ):
        yield from SimulatorNode().drive(
            episode, planner_alive=lambda: planner.poll() is None and tracker.poll() is None
        )
    if not episode.simulator.over:
        raise KeyboardInterrupt


@contextmanager
def node_process(
    name: str, program: str, arguments: Sequence[str]
) -> Iterator["subprocess.Popen[bytes]"]:
    """Its log stays out of sight unless it dies."""
    with tempfile.TemporaryFile() as log:
        command = [sys.executable, "-c", program, "--ros-args", *arguments]
        # Started in the package's parent folder, it imports the same code as this process.
        process = subprocess.Popen(command, stdout=log, stderr=log, cwd=Path(__file__).parents[2])
        try:
            yield process
        except InputError as error:
            if process.poll() is None:
                raise
            log.seek(0)
            last_words = log.read().decode(errors="replace").strip().rpartition("\n")[2]
            raise InputError(f"the {name} node ended: {last_words or error}") from None
        finally:
            stop(process)


def stop(process: "subprocess.Popen[bytes]", patience: float = 5.0) -> int:
    """Ctrl-C, then SIGKILL: a spinning node has been seen to outlive gentler signals."""
    process.send_signal(signal.SIGINT)
    try:
        return process.wait(patience)
    except subprocess.TimeoutExpired:
        process.kill()
        return process.wait()
