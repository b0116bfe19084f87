"""A campaign's summary as text."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ccssp_planner.sim.simulator import Setup

COLUMNS = {"baseline": "baseline", "driver": "recorded driver"}
ROWS = {
    "episodes": "{episodes}",
    "distance": "{km:.1f} km in {hours:.2f} h",
    "progress": "{progress:.1%}",
    "collisions": "{collisions} ({collisions_interval[0]:.1%} to {collisions_interval[1]:.1%})",
    "at fault": "{at_fault_collisions} ({at_fault_collisions_interval[0]:.1%} to "
    "{at_fault_collisions_interval[1]:.1%})",
    "expected collisions": "{expected_collisions:.2g}",
    "mean speed": "{mean_speed:.2f} m/s",
    "traffic around it": "{traffic_speed:.2f} m/s",
    "least time to collision": "{least_time_to_collision:.1f} s",
    "headway under 0.8 s": "{short_headway_share:.1%}",
    "hard brakings": "{hard_brakings:d}, in {hard_braking_share:.0%} of drives",
    "braking forced on others": "{forced_brakings}",
    "jerk, rms and most": "{rms_jerk:.2f}, {max_jerk:.1f} m/s^3",
    "command steps a minute": "{command_steps_per_minute:.1f}",
    "longest standstill": "{longest_standstill:.1f} s",
    "overtakes": "{overtakes}",
    "lane changes": "{lane_changes}",
    "aborted changes": "{aborts} of {changes_started}",
    "cycles OK": "{ok_share:.2%}",
    "cycles OVER_BUDGET": "{over_budget_share:.2%}",
    "cycles BRAKE": "{brake_share:.2%}",
    "risk, mean and median": "{mean_risk:.2g}, {median_risk:.2g}",
    "contact followed in": "{failure_share:.2%}",
    "cycle time, p50 and p99": "{p50_ms:.1f}, {p99_ms:.1f} ms",
}


def comparison(result: Mapping[str, Any], runs: Sequence[Mapping[str, Any]]) -> list[str]:
    columns = {"planner": result} | {
        title: result[key] for key, title in COLUMNS.items() if key in result
    }
    lines = [" " * 26 + "".join(f"{name:<24}" for name in columns)]
    for label, text in ROWS.items():
        cells = [_cell(text, own) for own in columns.values()]
        if set(cells) != {"-"}:
            lines.append(f"{label:<26}" + "".join(f"{cell:<24}" for cell in cells))
    if result["mistakes"]:
        made = (f"{count} {kind.replace('_', ' ')}" for kind, count in result["mistakes"].items())
        lines.append("mistakes around the planner: " + ", ".join(sorted(made)))
    if crashed := [_name(run) for run in runs if run["collisions"]]:
        lines.append("collisions in: " + ", ".join(crashed))
    if "baseline" in result:
        lines.append(f"baseline: {result['baseline']['conditions']}")
    return [line.rstrip() for line in lines]


def verdicts(runs: Sequence[Mapping[str, Any]]) -> list[str]:
    """A line for each scenario."""
    lines = [
        f"{'FAILED' if run['failures'] else 'passed'}  {run['scenario']}, seed {run['seed']}"
        + (": " if run["failures"] else "")
        + "; ".join(run["failures"])
        for run in runs
        if "scenario" in run
    ]
    return ["", *lines] if lines else []


def fairness(setup: "Setup") -> str:
    """Who the baseline is, and what it shares with the planner."""
    from ccssp_planner.sim.simulator import SIMULATORS

    ours = "an IDM that keeps its lane" if setup.scene else "our IDM + MOBIL"
    who = SIMULATORS[setup.simulator].own_driver if setup.driver == "own" else ours
    headway = f"{setup.config.time_headway:g} s"
    return f"{who}, with the planner's headway ({headway}), desired speed, car and sensors"


def _name(run: Mapping[str, Any]) -> str:
    if "scenario" in run:
        return run["scenario"]
    return f"seed {run['seed']}" if "driver_km" in run or not run["scene"] else run["scene"]


def _cell(text: str, values: Mapping[str, Any]) -> str:
    try:
        return text.format(**values)
    except (KeyError, TypeError):  # a baseline makes no decisions, or there was nothing to measure
        return "-"
