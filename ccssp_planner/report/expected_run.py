"""The run that --expect compared with, as rows for the page. Its file may be cut down by hand."""

import math
from collections.abc import Mapping
from typing import Any

from ccssp_planner.planning import Alternative, Decision, Maneuver, RiskSource, Status
from ccssp_planner.replay.checks import Cycles, differing_keys
from ccssp_planner.report.packing import brief
from ccssp_planner.report.words import Words


def expected_rows(cycles: Cycles, expected: Cycles, words: Words) -> list[dict[str, Any]]:
    """One for each cycle that both runs have."""
    return [_row(now, before, words) for now, before in zip(cycles, expected, strict=False)]


def _row(now: Mapping[str, Any], before: Mapping[str, Any], words: Words) -> dict[str, Any]:
    row = {
        "m": _place_of(before.get("maneuver"), list(Maneuver.__members__)),
        "s": _place_of(before.get("status"), list(Status.__members__)),
        "v": round(float(before["target_speed"]), 1),
        "risk": brief(float(before["risk"])),
        "bound": float(before["risk_bound"]),
        "differs": [
            [key, _shown(now[key]), _shown(before[key])] for key in differing_keys(now, before)
        ],
    }
    decision = _decision_of(before)
    return row | words.about(decision) if decision else row


def _place_of(name: Any, names: list[str]) -> int | None:
    return names.index(name) if name in names else None


def _shown(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:.3f}" if abs(value) > 1e3 else f"{value:.4g}"  # a time needs all its digits


def _decision_of(cycle: Mapping[str, Any]) -> Decision | None:
    """As much of it as the page's words need, or None if that is not all there."""
    try:
        alternatives = tuple(
            Alternative(Maneuver[one["maneuver"]], _finite(one["cost"]), _finite(one["risk"]))
            for one in cycle["alternatives"]
        )
        sources = tuple(
            RiskSource(str(one["id"]), _finite(one["risk"]), str(one.get("surprise", "")))
            for one in cycle["risk_sources"]
        )
        return Decision(
            time=float(cycle["time"]),
            maneuver=Maneuver[cycle["maneuver"]],
            target_lane=int(cycle["target_lane"]),
            target_speed=float(cycle["target_speed"]),
            acceleration=float(cycle["acceleration"]),
            risk=float(cycle["risk"]),
            risk_bound=float(cycle["risk_bound"]),
            status=Status[cycle["status"]],
            reason=str(cycle.get("reason", "")),
            warnings=tuple(map(str, cycle.get("warnings", ()))),
            alternatives=alternatives,
            risk_sources=sources,
        )
    except (KeyError, TypeError, ValueError, OverflowError):
        return None


def _finite(value: Any) -> float:
    if not math.isfinite(number := float(value)):
        raise ValueError(f"{value} is not finite")
    return number
