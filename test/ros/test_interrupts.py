import subprocess

import pytest
from live import PLANNER, planner_command, running

from ccssp_planner.bench.live.interrupts import campaign

# The real node, which sends itself Ctrl-C at a moment that a random one would seldom hit.
WHILE_RCLPY_CONVERTS_A_MESSAGE = f"""
import signal, sys, traceback
from std_msgs.msg import Float64
sys.argv += ["-r", "desired_speed:=velocity_limit"]  # so that it has a message to receive
build = Float64.__init__
def interrupted(message, **fields):
    if not fields:  # called from C
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:  # pybind11 would make an error of it
            traceback.print_exc()
            raise
    build(message, **fields)
Float64.__init__ = interrupted
{PLANNER}
"""
WHILE_KERNELS_LOAD_FOR_EVER = f"""
import os, signal, time
from ccssp_planner.planning import planner
planner.load_kernels = lambda: os.kill(os.getpid(), signal.SIGINT) or time.sleep(999)
{PLANNER}
"""
# The first KeyboardInterrupt is lost in the finaliser, as it would be in one of numba's callbacks.
IN_CODE_THAT_NEVER_CHECKS = """
import signal, time
from ccssp_planner.ros.runtime import ros_context
class Slow:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)
        time.sleep(999)
with ros_context([]):
    Slow()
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
