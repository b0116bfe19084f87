import subprocess

import pytest
from live import PLANNER, planner_command, running

from benchmarks.interrupts import campaign

# The real node, which sends itself Ctrl-C at a moment that a random one would seldom hit.
WHILE_RCLPY_CONVERTS_A_MESSAGE = f"""
import signal
from ccssp_planner.msg import Maneuver
read = Maneuver.risk.fget
Maneuver.risk = Maneuver.risk.getter(lambda m: signal.raise_signal(signal.SIGINT) or read(m))
{PLANNER}
"""
WHILE_KERNELS_LOAD_FOR_EVER = f"""
import os, signal, time
from ccssp_planner.planning import planner
planner.load_kernels = lambda: os.kill(os.getpid(), signal.SIGINT) or time.sleep(999)
{PLANNER}
"""
IN_CODE_THAT_NEVER_CHECKS = """
import signal, time
from ccssp_planner.ros.runtime import ros_context
with ros_context([]):
    signal.raise_signal(signal.SIGTERM)
    time.sleep(999)
"""


@pytest.mark.parametrize(
    "program",
    [WHILE_RCLPY_CONVERTS_A_MESSAGE, WHILE_KERNELS_LOAD_FOR_EVER, IN_CODE_THAT_NEVER_CHECKS],
    ids=["converting", "loading", "unchecked"],
)
def test_ends_cleanly_when_interrupted_at_an_awkward_moment(ros, program):
    with running(planner_command(program=program), stderr=subprocess.PIPE, text=True) as process:
        log = process.communicate(timeout=300)[1]
    assert (process.returncode, "Traceback" in log) == (0, False), log


@pytest.mark.parametrize("case", ["busy", "starting"])
def test_ends_cleanly_when_interrupted_at_random_moments(ros, case):
    assert [ending for ending in campaign(case, 2, seed=1) if not ending.is_clean] == []
