"""Times our cycle and the CommonRoad reactive planner's, in closed loop on the same scenes."""

import json
import os
import re
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ccssp_planner.errors import InputError
from ccssp_planner.planning import Decision
from ccssp_planner.planning.planner import load_kernels
from ccssp_planner.sim.episode import Episode
from ccssp_planner.sim.simulator import Setup
from ccssp_planner.world import Scene

DRIVER = Path(__file__).with_name("peer_driver.py")
RECIPE = (
    "make it with `python3 -m venv peer && peer/bin/pip install "
    "commonroad-reactive-planner==2025.1`, and pass `--peer-python peer/bin/python`"
)
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
PATIENCE = 1800.0  # [s] for one scene


class PeerError(RuntimeError):
    """The driver did not run to its end."""


def peer_settings(python: str | None) -> dict[str, Any]:
    """The peer's version and horizon, which also shows that its environment works."""
    if python is None:
        raise InputError(f"the peer needs an environment of its own; {RECIPE}")
    try:
        return _run_driver(python)
    except PeerError as error:
        raise InputError(f"{python} cannot run the peer ({error}); {RECIPE}") from None


def time_scene(python: str, setup: Setup) -> dict[str, Any]:
    """The times of both planners over the stretch that the peer drives, or else an `error`."""
    try:
        episode = Episode(setup)
    except InputError as error:
        return {"error": str(error)}
    try:
        peer = _run_driver(python, setup.scene)
    except PeerError as error:
        return {"error": f"{setup.scene}: the peer cannot drive it ({error})"}
    if not peer["wall_ms"]:
        return {"error": f"{setup.scene}: the peer made no plan from the start"}
    seconds, failed = peer.pop("seconds"), peer.pop("failed")
    ours = _time_ours(episode, seconds)
    return {"seconds": seconds, "peer_failed": failed, "ours": ours, "peer": peer}


def compare(drives: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """Each planner's percentiles over all its plans in these drives, and the medians' ratio."""
    result: dict[str, Any] = {}
    for planner in ("ours", "peer"):
        wall, cpu = (
            np.concatenate([drive[planner][clock] for drive in drives])
            for clock in ("wall_ms", "cpu_ms")
        )
        result[planner] = {
            "plans": len(wall),
            "p50_ms": float(np.median(wall)),
            "p99_ms": float(np.percentile(wall, 99)),
            "cpu_p50_ms": float(np.median(cpu)),
            "cpu_p99_ms": float(np.percentile(cpu, 99)),
        }
    return result | {
        "ratio": result["peer"]["p50_ms"] / result["ours"]["p50_ms"],
        "cpu_ratio": result["peer"]["cpu_p50_ms"] / result["ours"]["cpu_p50_ms"],
    }


def _time_ours(episode: Episode, seconds: float) -> dict[str, list[float]]:
    load_kernels()
    times: dict[str, list[float]] = {"wall_ms": [], "cpu_ms": []}

    def timed_plan(scene: Scene) -> Decision:
        wall, cpu = time.perf_counter(), time.process_time()
        decision = episode.planner.plan(scene)
        times["wall_ms"].append(1e3 * (time.perf_counter() - wall))
        times["cpu_ms"].append(1e3 * (time.process_time() - cpu))
        return decision

    while not episode.done and episode.steps < round(seconds / episode.simulator.period):
        episode.step(timed_plan)
    return times


def _run_driver(python: str, *arguments: str) -> dict[str, Any]:
    try:
        finished = subprocess.run(
            [python, "-I", DRIVER, *arguments],  # -I keeps our packages off the peer's path
            env=os.environ | ONE_THREAD,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=PATIENCE,
            check=False,
        )
    except OSError as error:
        raise PeerError(error.strerror) from None
    except subprocess.TimeoutExpired:
        raise PeerError(f"not done in {PATIENCE:g} s") from None
    if finished.returncode:
        # The peer's bindings write to standard error on exit, after any traceback.
        causes = re.findall(r"^[\w.]*(?:Error|Exception)\b.*", finished.stderr, re.MULTILINE)
        raise PeerError(causes[-1] if causes else f"exit code {finished.returncode}")
    try:
        result = json.loads(finished.stdout.rstrip().rpartition("\n")[2])
    except ValueError:
        result = None
    if not isinstance(result, dict):
        raise PeerError("it printed no result")
    return result
