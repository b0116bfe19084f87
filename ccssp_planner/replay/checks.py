"""Compares a replay with an earlier one, and with limits."""

import math
import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from ccssp_planner.errors import InputError, within
from ccssp_planner.files.documents import PathLike, mapping, number, read_document, sequence
from ccssp_planner.planning.decision import percent
from ccssp_planner.version import UNNAMED, version

VERSION = 1
EXACT = ("maneuver", "target_lane", "turn_signal", "status")
TOLERANCES = {
    "time": 1e-3,
    "target_speed": 0.01,
    "acceleration": 0.01,
    "risk": 1e-4,
    "risk_bound": 0.0,
}

Cycles = Sequence[Mapping[str, Any]]


def read_expected(path: PathLike, bag: str = "") -> Cycles:
    """The cycles in the JSON of an earlier replay; of `bag`, if that replay had several."""
    with within(path):
        document = mapping(read_document(path), "")
        if document.get("version", VERSION) != VERSION:
            raise InputError(f"version: this release reads {VERSION}, not {document['version']}")
        if "bags" in document:
            runs = [mapping(run, "bags") for run in sequence(document["bags"], "bags")]
            document = next((run for run in runs if run.get("bag") == bag), {})
        if "cycles" not in document:
            raise InputError(f"no cycles for {bag}; expected the output of ccssp replay --json")
        cycles = [mapping(cycle, "cycles") for cycle in sequence(document["cycles"], "cycles")]
        for index, cycle in enumerate(cycles):
            for key in TOLERANCES:
                number(cycle.get(key), f"cycles[{index}].{key}")
    return cycles


def bags_in(expected: PathLike) -> list[str]:
    """Those of a replay that had several."""
    with within(expected):
        runs = sequence(mapping(read_document(expected), "").get("bags"), "bags")
        return [str(mapping(run, "bags").get("bag")) for run in runs]


def version_note(expected: PathLike) -> str:
    """If another version of the planner wrote the file, which, and how to take today's instead."""
    then = mapping(read_document(expected), "").get("planner_version", UNNAMED)
    if then == version():
        return ""
    return (
        f"{expected} is from version {then}, and this is version {version()}; to accept the new "
        f"decisions, run ccssp replay with --expect {shlex.quote(str(expected))} --accept"
    )


def difference(cycles: Cycles, expected: Cycles) -> str | None:
    """The first cycle that differs, and why each run decided as it did. None if they agree."""
    pairs = list(zip(cycles, expected, strict=False))
    differing = [
        (index, keys) for index, pair in enumerate(pairs) if (keys := differing_keys(*pair))
    ]
    if not differing:
        return (
            None
            if len(cycles) == len(expected)
            else f"{len(cycles)} cycles, expected {len(expected)}"
        )
    index, keys = differing[0]
    got, wanted = pairs[index]
    return "\n".join(
        [
            f"{len(differing)} of {len(pairs)} cycles differ, first {_when(cycles, index)}:",
            *(f"  {key}: {_short(got[key])}, expected {_short(wanted[key])}" for key in keys),
            f"  now:    {_why(got)}",
            f"  before: {_why(wanted)}",
        ]
    )


def above_risk(cycles: Cycles, most: float) -> str | None:
    return _first(
        cycles, [i for i, c in enumerate(cycles) if c["risk"] > most], f"have a risk above {most:g}"
    )


def degraded(cycles: Cycles) -> str | None:
    return _first(cycles, [i for i, c in enumerate(cycles) if c["status"] != "OK"], "are not OK")


def _first(cycles: Cycles, found: list[int], what: str) -> str | None:
    if not found:
        return None
    head = f"{len(found)} of {len(cycles)} cycles {what}, first {_when(cycles, found[0])}:"
    return f"{head}\n  {_why(cycles[found[0]])}"


def differing_keys(got: Mapping[str, Any], wanted: Mapping[str, Any]) -> list[str]:
    keys = [key for key in EXACT if key in wanted and got[key] != wanted[key]]
    return keys + [
        k
        for k, most in TOLERANCES.items()
        if not math.isclose(got[k], wanted[k], rel_tol=0, abs_tol=most)
    ]


def _when(cycles: Cycles, index: int) -> str:
    return f"cycle {index} at {cycles[index]['time'] - cycles[0]['time']:.1f} s"


def _short(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:.3f}" if value > 1e3 else f"{value:.5g}"


def _why(cycle: Mapping[str, Any]) -> str:
    text = f"{cycle.get('maneuver')}, {cycle.get('status')}, risk {percent(cycle['risk'])}"
    try:
        sources = ", ".join(f"{one['id']} {percent(one['risk'])}" for one in cycle["risk_sources"])
        costs = ", ".join(f"{one['maneuver']} {one['cost']:.1f}" for one in cycle["alternatives"])
    except (KeyError, TypeError, ValueError):  # an expected file that was cut down by hand
        return text
    return "; ".join(
        filter(
            None,
            [text, cycle.get("reason"), sources and f"from {sources}", costs and f"costs {costs}"],
        )
    )
