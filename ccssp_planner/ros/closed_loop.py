"""Drives a simulator against planner and tracker nodes in other processes, off the network."""

import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ccssp_planner.errors import InputError
from ccssp_planner.ros.isolation import isolate, private_topics
from ccssp_planner.ros.runtime import ros_context
from ccssp_planner.ros.simulator_node import SimulatorNode
from ccssp_planner.sim.episode import Episode
from ccssp_planner.sim.frames import Frame

PLANNER = "import sys; from ccssp_planner.cli.nodes import planner_node; sys.exit(planner_node())"
TRACKER = PLANNER.replace("planner_node", "tracker_node")


def drive_live(episode: Episode, config: Path) -> Iterator[Frame]:
    isolate()
    private = private_topics()
    arguments = ["--params-file", str(config), "-p", "use_sim_time:=true", *private]
    with (
        node_process("planner", PLANNER, arguments) as planner,
        node_process("tracker", TRACKER, arguments) as tracker,
        ros_context(["--ros-args", *private]),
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
