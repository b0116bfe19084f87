"""Replay's speed, memory and report size, on a synthetic bag."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from ccssp_planner.bench.cycle import traffic
from ccssp_planner.replay.recorder import recording

RATE = 10  # [Hz]
SCENE_CYCLES = 50  # after which new traffic, with new ids, takes over


def write_bag(bag: Path, minutes: float) -> None:
    with recording(bag) as recorder:
        for cycle in range(round(60 * RATE * minutes)):
            seed, within = divmod(cycle, SCENE_CYCLES)
            recorder.add_scene((cycle + 1) * 10**9 // RATE, traffic(seed, 40, within / RATE))


def time_replay(minutes: float) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as scratch:
        road, bag, page = (Path(scratch, name) for name in ("road.yaml", "bag.mcap", "page.html"))
        road.write_text("{speed_limit: 30, lanes: 3, lane_width: 3.7}")
        write_bag(bag, minutes)
        command = [sys.executable, "-m", "ccssp_planner", "replay", str(bag), "--road", str(road)]
        started = time.monotonic()
        process = subprocess.Popen([*command, "--report", str(page)], stdout=subprocess.DEVNULL)
        _, _, usage = os.wait4(process.pid, 0)
        return {
            "times_real_time": 60 * minutes / (time.monotonic() - started),
            "megabytes": usage.ru_maxrss / 1000,
            "report_megabytes": page.stat().st_size / 1e6,
        }
