"""Whether a drive went as its scenario says."""

import math
from collections.abc import Mapping
from typing import Any

from ccssp_planner.sim.scenario.script import Limits, Outcome

# The metrics of an episode that an outcome may limit.
MEASURES = (
    *("collisions", "at_fault_collisions", "km", "mean_speed", "least_speed", "final_speed"),
    *("final_lane", "lane_changes", "changes_started", "aborts", "least_gap", "final_gap"),
    *(
        "hardest_braking",
        "most_sideways",
        "command_steps",
        "forced_brakings",
        "seconds_in_blind_spot",
    ),
    *("longest_standstill", "longest_signal", "soonest_retry", "hazard_seconds", "ok_share"),
    "max_ok_risk",
)


def failures(outcome: Outcome, result: Mapping[str, Any], ahead: Mapping[str, float]) -> list[str]:
    """In words. `ahead` is how far each vehicle is ahead of the ego at the end [m]."""
    found = []
    for name, limits in outcome.limits.items():
        value = math.inf if result[name] is None else result[name]  # there never was one
        if not limits.least <= value <= limits.most:
            found.append(f"{name} is {value:.3g}, expected {_in_words(limits)}")
    found += [f"it is not ahead of {name}" for name in outcome.ahead_of if ahead[name] >= 0]
    found += [f"it is not behind {name}" for name in outcome.behind if ahead[name] <= 0]
    if outcome.warns and not any(outcome.warns in warning for warning in result["warnings"]):
        found.append(f"no warning says {outcome.warns!r}")
    return found


def _in_words(limits: Limits) -> str:
    if limits.least == limits.most:
        return f"{limits.most:g}"
    ends = (("at least", limits.least), ("at most", limits.most))
    return " and ".join(f"{words} {end:g}" for words, end in ends if math.isfinite(end))
