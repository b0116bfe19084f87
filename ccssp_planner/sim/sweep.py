"""The same episodes under several risk bounds, and with parts of the planner switched off."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from ccssp_planner.sim.simulator import Setup

BOUNDS = (0.002, 0.01, 0.05, 0.2)

# The price on risk would hide what the bound does, so the sweep itself runs without it.
VARIANTS: dict[str, dict[str, Any]] = {
    **{f"Δ = {100 * bound:g}%": {"risk_bound": bound, "cost_collision": 0} for bound in BOUNDS},
    "no chance constraint": {"risk_bound": 1, "cost_collision": 0},
    "as configured": {},
    "no lane-change prediction": {"predict_lane_changes": False},
}


AUDITED: dict[str, dict[str, Any]] = {
    **{f"Δ = {100 * bound:g}%": {"risk_bound": bound} for bound in (1e-2, 1e-3, 1e-4)},
    "no branching": {"branching_drivers": 0},
    "no lane-change prediction": {"predict_lane_changes": False},
}


def variants(
    setups: Sequence[Setup], baseline: str | None, table: dict[str, dict[str, Any]] = VARIANTS
) -> dict[str, list[Setup]]:
    groups = {
        name: [
            dataclasses.replace(s, config=dataclasses.replace(s.config, **changes)) for s in setups
        ]
        for name, changes in table.items()
    }
    if baseline:
        groups["baseline"] = [dataclasses.replace(setup, driver=baseline) for setup in setups]
    return groups
