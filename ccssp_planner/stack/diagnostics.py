"""The planner's health, for /diagnostics."""

from collections.abc import Mapping, Sequence
from typing import Any

from ccssp_planner.planning import Decision, Status
from ccssp_planner.stack.inputs import Input
from ccssp_planner.stack.messages import New
from ccssp_planner.version import version

OK, WARN, ERROR, STALE = (bytes([level]) for level in range(4))


def decision_status(
    new: New,
    name: str,
    decision: Decision,
    rates: tuple[float, float],
    cycle_time: float,
    rejections: int,
    notes: Sequence[str],
    assumed: Sequence[str] = (),
) -> Any:
    """`rates` are those of risk_rates, and `rejections` the cycles that the monitor objected in."""
    warnings = [*decision.warnings, *notes]
    if decision.status is Status.OK:
        level = WARN if warnings else OK
    else:
        level = WARN if decision.status is Status.OVER_BUDGET else ERROR
    values = {
        "version": version(),
        "status": decision.status.name,
        "maneuver": decision.maneuver.name,
        "risk": f"{decision.risk:.6g}",
        "risk_per_hour": f"{rates[0]:.3g}",
        "risk_per_million_km": f"{rates[1]:.3g}",
        "risk_bound": f"{decision.risk_bound:g}",
        "gap": f"{decision.gap:.3g}",
        "solve_time_ms": f"{1e3 * decision.solve_time:.2f}",
        "cycle_time_ms": f"{1e3 * cycle_time:.2f}",
        "monitor_rejections": str(rejections),
        "assumed": "; ".join(assumed),
    }
    causes = filter(None, [decision.status.name, decision.reason, *warnings])
    return status_message(new, f"{name}: decision", level, "; ".join(causes), values)


def input_status(new: New, name: str, source: Input, now: float, timeout: float) -> Any:
    values = {"topic": source.topic, "rate_hz": f"{source.rate(now):.1f}"}
    values["age_s"] = f"{now - source.latest.stamp:.3f}" if source.latest else "inf"
    if fault := source.fault(now, timeout):
        return status_message(new, name, ERROR, fault.reason, values)
    warnings = source.warnings(now)
    return status_message(new, name, WARN if warnings else OK, "; ".join(warnings) or "OK", values)


def status_message(new: New, name: str, level: bytes, text: str, values: Mapping[str, str]) -> Any:
    return new(
        "diagnostic_msgs/msg/DiagnosticStatus",
        level=level,
        name=name,
        message=text,
        hardware_id="ccssp_planner",
        values=[new("diagnostic_msgs/msg/KeyValue", key=key, value=v) for key, v in values.items()],
    )
