"""What is said of many episodes."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

Z_95 = 1.96
TOTALS = (
    *("hours", "km", "driver_km", "cycles", "collisions", "at_fault_collisions"),
    *("expected_collisions", "hard_brakings", "forced_brakings", "command_steps"),
    *("lane_changes", "changes_started", "aborts", "overtakes"),
)
EXTREMES = ("hardest_braking", "max_jerk", "longest_standstill")
SHARES_OF_CYCLES = ("ok_share", "over_budget_share", "brake_share", "mean_risk", "failure_share")
BY_CYCLE = ("cycle_ms", "risks")  # which only `summarize` needs


def summarize(episodes: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """Speeds are means over episodes, and shares are over all time. Intervals are 95%."""

    def column(key: str) -> Any:
        return np.array([episode[key] for episode in episodes if episode[key] is not None])

    count, speeds, hours = len(episodes), column("mean_speed"), column("hours") + 1e-12
    summary: dict[str, Any] = {"episodes": count}
    summary |= {key: column(key).sum().item() for key in TOTALS if key in episodes[0]}
    summary |= {key: float(column(key).max()) for key in EXTREMES}
    for key in ("collisions", "at_fault_collisions"):
        summary[f"{key}_interval"] = wilson_interval(summary[key], count)
    error = Z_95 * speeds.std(ddof=1) / math.sqrt(count) if count > 1 else None
    summary |= {"mean_speed": float(speeds.mean()), "mean_speed_error": error and float(error)}
    for key, combine in (("traffic_speed", np.mean), ("least_time_to_collision", np.min)):
        summary[key] = float(combine(column(key))) if len(column(key)) else None
    summary |= {
        "hard_braking_share": float((column("hard_brakings") > 0).mean()),
        "rms_jerk": math.sqrt(np.average(column("rms_jerk") ** 2, weights=hours)),
        "short_headway_share": float(np.average(column("short_headway_share"), weights=hours)),
        "command_steps_per_minute": summary["command_steps"] / (60 * float(hours.sum())),
        "mistakes": dict(sum((Counter(episode["mistakes"]) for episode in episodes), Counter())),
    }
    if "driver_km" in summary:
        summary["progress"] = summary["km"] / summary["driver_km"] if summary["driver_km"] else None
    if "cycles" in summary:
        for key in SHARES_OF_CYCLES:
            summary[key] = float(np.average(column(key), weights=column("cycles")))
        times, risks = (np.concatenate([one[key] for one in episodes]) for key in BY_CYCLE)
        summary["median_risk"] = float(np.median(risks))
        summary["p50_ms"], summary["p99_ms"] = np.percentile(times, [50, 99]).tolist()
    return summary


def brief(episode: dict[str, Any]) -> dict[str, Any]:
    """An episode's result without what it holds for each cycle."""
    return {key: value for key, value in episode.items() if key not in BY_CYCLE}


def wilson_interval(events: int, trials: int) -> list[float]:
    """For the probability of the event in one trial."""
    centre = (events + Z_95**2 / 2) / (trials + Z_95**2)
    half = Z_95 * math.sqrt(events * (trials - events) / trials + Z_95**2 / 4) / (trials + Z_95**2)
    return [max(centre - half, 0.0), min(centre + half, 1.0)]
