"""Merging at a lane's end, beside a column with gaps of 1.1 s at 5 to 25 m/s."""

import random
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ccssp_planner.sim.episode import Episode
from ccssp_planner.sim.scenario.file import parse_scenario
from ccssp_planner.sim.scenario.running import staged
from ccssp_planner.sim.simulator import Setup

SPEEDS = (5.0, 25.0)  # [m/s]
HEADWAY = 1.1  # [s]
LANE_LASTS = 40.0  # [s] at the column's speed,
LEAST_LENGTH = 300.0  # [m] but at least this
SECONDS = 120.0
WAITS = 15.0  # [s] at rest, after which a run counts as not merged
RATE = 5.0  # [Hz]


def merge_run(job: tuple[int, float]) -> dict[str, Any]:
    """For a seed, and the share of drivers who give way. It ends once the ego is in the column."""
    episode, standing = Episode(merge_setup(*job)), 0.0
    for frame in episode.drive():
        standing = standing + 1 / RATE if frame.scene.ego.vx < 0.1 else 0.0
        if (
            standing > WAITS
            or episode.placed.lateral[0] > episode.planner.carriageway.centres[1] - 0.1
        ):
            break
    result = episode.result()
    keys = ("seed", "seconds", "collisions", "forced_brakings", "hardest_braking", "warnings")
    return {key: result[key] for key in keys} | {
        "merged": result["final_lane"] == 1 and not result["collisions"],
        "stopped": result["longest_standstill"] > 0,
    }


def merge_setup(seed: int, give_way: float) -> Setup:
    rng = random.Random(f"merging {seed}")
    speed = rng.uniform(*SPEEDS)
    length = max(LANE_LASTS * speed, LEAST_LENGTH)
    first, last = 260 + rng.uniform(0, 35), -150 - 0.6 * SECONDS * speed
    document = {
        "road": {"lanes": 2, "speed_limit": 30, "lane_ends": {"0": length}},
        "config": {"rate": RATE},
        "seconds": SECONDS,
        "ego": {"speed": min(speed + rng.uniform(-2, 6), 30)},
        "columns": [{"lane": 1, "speed": speed, "headway": HEADWAY, "first": first, "last": last}],
        "give_way": give_way,
    }
    return staged(parse_scenario(document, Path("merging")), Setup(seed=seed))


def summarize(runs: Sequence[dict[str, Any]]) -> dict[str, Any]:
    merged = [run for run in runs if run["merged"]]
    return {
        "runs": len(runs),
        "merged": len(merged),
        "merged_without_stopping": sum(not run["stopped"] for run in merged),
        "collisions": sum(run["collisions"] for run in runs),
        "forced_brakings": sum(run["forced_brakings"] for run in runs),
        "median_seconds": float(np.median([run["seconds"] for run in merged])) if merged else None,
        "unmerged_seeds": [run["seed"] for run in runs if not run["merged"]],
    }
