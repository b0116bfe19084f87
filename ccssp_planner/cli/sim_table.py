"""A campaign's summary as text."""

from collections.abc import Mapping, Sequence
from typing import Any

ROWS = {
    "episodes": "{episodes}",
    "distance": "{km:.1f} km",
    "collisions": "{collisions} ({collisions_interval[0]:.1%} to {collisions_interval[1]:.1%})",
    "at fault": "{at_fault_collisions} ({at_fault_collisions_interval[0]:.1%} to "
    "{at_fault_collisions_interval[1]:.1%})",
    "mean speed": "{mean_speed:.2f} m/s",
    "traffic around it": "{traffic_speed:.2f} m/s",
    "least time to collision": "{least_time_to_collision:.1f} s",
    "hard brakings": "{hard_brakings}",
    "overtakes": "{overtakes}",
    "lane changes": "{lane_changes}",
    "aborted changes": "{aborts} of {changes_started}",
    "cycles OVER_BUDGET": "{over_budget_share:.2%}",
    "cycles BRAKE": "{brake_share:.2%}",
    "mean published risk": "{mean_risk:.2%}",
    "contact followed in": "{failure_share:.2%}",
    "cycle time, p50 and p99": "{p50_ms:.1f}, {p99_ms:.1f} ms",
}


def comparison(result: Mapping[str, Any], runs: Sequence[Mapping[str, Any]]) -> list[str]:
    columns = {"planner": result} | (
        {"baseline": result["baseline"]} if "baseline" in result else {}
    )
    lines = [" " * 25 + "".join(f"{name:<22}" for name in columns)]
    lines += [
        f"{label:<25}" + "".join(f"{_cell(text, own):<22}" for own in columns.values())
        for label, text in ROWS.items()
    ]
    if crashed := [
        str(run.get("scene") or f"seed {run['seed']}") for run in runs if run["collisions"]
    ]:
        lines.append("collisions in: " + ", ".join(crashed))
    return [line.rstrip() for line in lines]


def _cell(text: str, values: Mapping[str, Any]) -> str:
    try:
        return text.format(**values)
    except (
        KeyError,
        TypeError,
    ):  # the baseline makes no decisions, or there was nothing to measure
        return "-"
