"""Replay's speed, memory and report size, on synthetic bags of one and ten minutes."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from ccssp_planner.bench.cycle import traffic
from ccssp_planner.replay.recorder import recording

SCENE_CYCLES = 50  # after which new traffic, with new ids, takes over

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        road = Path(scratch, "road.yaml")
        road.write_text("{speed_limit: 30, lanes: 3, lane_width: 3.7}")
        for minutes in (1, 10):
            bag, page = Path(scratch, f"{minutes}.mcap"), Path(scratch, f"{minutes}.html")
            with recording(bag) as recorder:
                for cycle in range(600 * minutes):
                    seed, within = divmod(cycle, SCENE_CYCLES)
                    recorder.add_scene((cycle + 1) * 10**8, traffic(seed, 40, within / 10))
            command = [sys.executable, "-m", "ccssp_planner", "replay", bag, "--road", road]
            started = time.monotonic()
            process = subprocess.Popen([*command, "--report", page], stdout=subprocess.DEVNULL)
            usage = os.wait4(process.pid, 0)[2]
            seconds = time.monotonic() - started
            print(
                f"{minutes} min: {seconds:.1f} s ({60 * minutes / seconds:.1f} times real time), "
                f"{usage.ru_maxrss / 1000:.0f} MB, report {page.stat().st_size / 1e6:.1f} MB"
            )
