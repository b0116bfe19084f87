import subprocess
import sys

from conftest import ROOT
from foreign_packages import TF, environment_with, kept_prefix


def test_takes_the_ego_and_the_tracks_frame_from_tf(ros):
    command = [sys.executable, ROOT / "test/as_tf_stack.py"]
    assert (
        subprocess.run(command, env=environment_with(TF, kept_prefix()), timeout=600).returncode
        == 0
    )
